-- Usage: served_sign.lua FAMILY WHERE DIGITS DELAY ADDR...
-- Serves a simulator for each address. Prints the port, then each change in what they show.
local Server = require "sign.preview.server"
local sign = require "sign"
local socket = require "socket"

local LIFETIME = 60
local family, where, digits, delay = arg[1], arg[2], tonumber(arg[3]), tonumber(arg[4])

local signs, shown = {}, {}
for index = 1, math.max(#arg - 4, 1) do
  signs[index] = sign.simulator(family, { addr = tonumber(arg[4 + index] or ""), digits = digits })
  shown[index] = signs[index]:text()
end

local function respond(bytes)
  local answers = ""
  for index, simulator in ipairs(signs) do
    answers = answers .. simulator:feed(bytes)
    if simulator:text() ~= shown[index] then
      shown[index] = simulator:text()
      print(shown[index])
    end
  end
  socket.sleep(answers ~= "" and delay or 0)
  return answers
end

local server, deadline = assert(Server.listen(where)), os.time() + LIFETIME
io.stdout:setvbuf("line")
print(server.port)
while os.time() < deadline do
  server:step(1, respond)
end
