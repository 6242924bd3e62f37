-- A connection to a device server, which may take only one client.
local Native = require "sign.transport.native"
local runtime = require "sign.runtime"

local REFUSAL_TIME, RESET_TICK = 0.2, 0.01

---@class sign.TcpConnection: sign.NativeConnection
local Tcp = setmetatable({ reopen_pause = 0.05 }, Native) -- for a server to free its one slot
Tcp.__index = Tcp

function Tcp:is_stuck()
  return self.channel:unsent() ~= 0
end

-- A device server that is taken may let a client in, and then drop it with its bytes unread. Some
-- first end the stream in good order, and the reset that tells of unread bytes follows.
local function watch_for_refusal(channel, deadline)
  local bytes, message, code = "", nil, nil
  while bytes and runtime.wait_until(deadline, channel:fd(), "read") do
    bytes, message, code = channel:read()
  end
  while code == "ended" and runtime.tick(RESET_TICK, deadline) do
    local intact, problem = channel:check()
    message, code = problem, intact and code or "io"
  end
  if code == "io" then
    return nil, "the server dropped the packet: " .. message, code
  end
  return true
end

local function with_hint(connection, result, message, code)
  local may_be_taken = code == "io" and not connection.accepted
  return result, may_be_taken and message .. "; is another client on the server?" or message, code
end

function Tcp:read(deadline)
  return with_hint(self, Native.read(self, deadline))
end

function Tcp:write(bytes, deadline)
  return with_hint(self, Native.write(self, bytes, deadline))
end

function Tcp:drain(deadline)
  local done, message, code = Native.drain(self, deadline)
  if done and not self.accepted then
    done, message, code = watch_for_refusal(self.channel, runtime.now() + REFUSAL_TIME)
  end
  self.accepted = self.accepted or done
  return with_hint(self, done, message, code)
end

return Tcp
