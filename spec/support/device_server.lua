-- A serial device server on a real socket, written from RFC 854, 860 and 2217. It runs in the
-- test's own process, whenever the library waits, or in `serve_until`.
local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local Peer = require "spec.support.peer"
local runtime = require "sign.runtime"
local shell = require "spec.support.shell"
local socket = require "socket"

local Server = {}
Server.__index = Server

-- As ser2net's.
Server.GREETINGS = {
  tcp = "",
  telnet = expect.bytes "FF FB 03 FF FD 03 FF FB 01 FF FE 01 FF FD 00 FF FB 00",
  rfc2217 = expect.bytes "FF FB 03 FF FD 03 FF FB 01 FF FE 01 FF FD 00 FF FB 00 FF FD 2C",
}

function Server.escape(bytes)
  return (bytes:gsub("\255", "\255\255"))
end

function Server:write(bytes)
  return self.client and self.client:send(bytes)
end

-- With bytes unread, this is a reset.
function Server:hang_up(last_words)
  if self.client then
    self:write(last_words or "")
    self.client:close()
    self.client, self.agenda = nil, {}
  end
end

-- Calls a method later, if the client is still there.
function Server:after(delay, method, argument)
  table.insert(self.agenda, { at = runtime.now() + delay, method = method, argument = argument })
end

function Server:greet()
  self.is_reading = true
  self:write(self.greeting or Server.GREETINGS[self.mode])
  self:write(self.banner or "")
end

function Server:pass_on(bytes)
  self.line = self.line .. bytes
  local answer = bytes ~= "" and self.sign and self.sign(bytes, self) or ""
  self:write(self.mode == "tcp" and answer or Server.escape(answer))
end

function Server:take_request(request)
  if request == "\253\6" and self.marks > 0 then
    self.marks = self.marks - 1
    self:write("\255\252\6")
  elseif request == "\251\44" then
    self:write(self.mode == "rfc2217" and "\255\253\44" or "\255\254\44")
  end
end

function Server:take_setting(number, value)
  local answer = (self.sets or {})[number]
  self.settings[number] = value
  if answer ~= false then
    self:write("\255\250\44" .. string.char(100 + number) .. (answer or value) .. "\255\240")
  end
end

-- Returns the rest, unless the input ends inside a command.
function Server:take_telnet(input)
  local data, rest = input:match("^([^\255]+)(.*)")
  if input:find("^\255\255") then
    data, rest = "\255", input:sub(3)
  end
  if data then
    self:pass_on(data)
  elseif input:find("^\255\250") then
    data, rest = input:match("^\255\250\44(..-)\255\240(.*)")
    return data and (self:take_setting(data:byte(), data:sub(2)) or rest)
  elseif input:find("^\255[\251-\254]") then
    return #input >= 3 and (self:take_request(input:sub(2, 3)) or input:sub(4))
  end
  return rest or #input >= 2 and input:sub(3)
end

function Server:read()
  if not (self.client and self.is_reading) then
    return
  end
  local bytes, problem, partial = self.client:receive(1e6)
  self.wire = self.wire .. (bytes or partial)
  if self.mode == "tcp" then
    self:pass_on(bytes or partial)
  else
    local rest = self.pending .. (bytes or partial)
    while rest do
      self.pending, rest = rest, self:take_telnet(rest)
    end
  end
  if problem and problem ~= "timeout" then
    self:hang_up()
  end
end

function Server:work()
  self:read()
  local newcomer = self.listener:accept()
  if newcomer then
    self:hang_up()
    newcomer:settimeout(0)
    newcomer:setoption("tcp-nodelay", true)
    self.client, self.clients, self.pending, self.is_reading = newcomer, self.clients + 1, "", false
    self:welcome(self.clients)
  end
  while self.agenda[1] and self.agenda[1].at <= runtime.now() do
    local due = table.remove(self.agenda, 1)
    self[due.method](self, due.argument)
  end
  self:read()
end

Server.welcome = Server.greet

function Server:url(scheme)
  return ("%s://127.0.0.1:%d"):format(scheme or self.mode, self.number)
end

-- For a client in another process.
function Server:serve_until(condition)
  Peer.await(function()
    self:work()
    return condition()
  end)
end

local used = {} -- the library remembers what each port's server did

local function bind()
  local listener = assert(socket.bind("127.0.0.1", 0))
  local number = tonumber((select(2, listener:getsockname())))
  if used[number] then
    listener:close()
    return bind()
  end
  used[number] = true
  return listener, number
end

-- `mode` is tcp, telnet or rfc2217. The rest is optional: a `greeting` and a `banner`; `welcome`, a
-- method that meets each client in place of `greet`; how many `marks` it answers; what it `sets`
-- in place of a setting, or false for no answer; and a `sign`, from bytes to their answer.
-- `wire` is what it has read, and `line` what it has passed on to the sign.
function Server.listen(server)
  server.listener, server.number = bind()
  server.listener:settimeout(0)
  server.wire, server.line, server.clients, server.agenda, server.settings = "", "", 0, {}, {}
  server.marks = server.marks or math.huge
  shell.defer(function()
    server:hang_up()
    server.listener:close()
  end)
  return setmetatable(server, Server)
end

local TICK = 0.025 -- a wait this short may be for the kernel's delayed ACK, so it is real

-- The same, on the injected clock, which stops for whatever the server has put off.
function Server.start(options, wall_time)
  local server, poll = Server.listen(options), runtime.wait
  server.clock = fake_clock(wall_time)
  local pass_time = runtime.wait
  function runtime.wait(seconds, fd, mode)
    server:work()
    if poll(fd and 0.002 or seconds <= TICK and seconds or 0, fd, mode) and fd then
      return true
    end
    local upcoming = server.agenda[1]
    pass_time(math.min(seconds, upcoming and upcoming.at - runtime.now() or seconds))
    server:work()
    return fd and poll(0, fd, mode)
  end
  return server
end

return Server
