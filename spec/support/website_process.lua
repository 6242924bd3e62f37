-- Usage: website_process.lua FOLDER
-- The server of website.lua. A path's answer is a file in FOLDER, whose first line says how it ends.
local shell = require "spec.support.shell"
local socket = require "socket"

local LIFETIME = 300
local FILLER = ("X-Filler: " .. ("x"):rep(1000) .. "\r\n"):rep(64)

local folder = ...
local server = assert(socket.bind("127.0.0.1", 0, 512))
local log = assert(io.open(folder .. "/requests", "w"))
local hanging = {}
print((select(2, server:getsockname())))
io.stdout:flush()

local function read_head(client)
  local lines = {}
  repeat
    local line = client:receive()
    table.insert(lines, line)
  until (line or "") == ""
  return table.concat(lines, "|")
end

local function serve(client)
  client:settimeout(2)
  local head = read_head(client)
  local path = folder .. "/at" .. (head:match("^%u+ ([^ ?]*)") or ""):gsub("%W", "_")
  local is_found, answer = pcall(shell.read_file, path)
  log:write(("%.3f %s\n"):format(socket.gettime(), head))
  log:flush()
  local ending, bytes = (is_found and answer or "\nHTTP/1.1 404 No\r\n\r\n"):match("^(%a*)\n(.*)")
  local is_open = client:send(bytes)
  while is_open and ending == "endless" do
    is_open = client:send(FILLER)
  end
  if ending == "hang" then
    table.insert(hanging, client)
  else
    client:close()
  end
end

server:settimeout(LIFETIME)
for client in server.accept, server do
  serve(client)
end
