-- A connection over one of the C module's non-blocking channels.
local runtime = require "sign.runtime"

local FIRST_DRAIN_TICK, LAST_DRAIN_TICK = 0.0005, 0.02

---@class sign.NativeConnection: sign.Connection
---@field channel sign.core.Channel
local Native = {}
Native.__index = Native

---@param channel sign.core.Channel
---@return sign.NativeConnection
function Native:new(channel)
  return setmetatable({ channel = channel }, self)
end

function Native:read(deadline)
  local channel = self.channel
  local bytes, message, code = channel:read()
  while bytes == "" and runtime.wait_until(deadline, channel:fd(), "read") do
    bytes, message, code = channel:read()
  end
  return bytes, message, code and "io"
end

function Native:write(bytes, deadline)
  local channel = self.channel
  repeat
    local count, message, code = channel:write(bytes)
    if not count then
      return nil, message, code
    elseif count == #bytes then
      return true
    end
    bytes = bytes:sub(count + 1)
  until not runtime.wait_until(deadline, channel:fd(), "write")
  return nil, "the port stopped taking bytes", "timeout"
end

-- No event says that a queue has emptied. Over TCP this is also what shows a dead connection,
-- into which a write seems to succeed.
function Native:drain(deadline)
  local tick = FIRST_DRAIN_TICK / 2
  repeat
    local unsent, message, code = self.channel:unsent()
    if not unsent then
      return nil, message, code
    elseif unsent == 0 then
      return true
    end
    tick = math.min(tick * 2, LAST_DRAIN_TICK)
  until not runtime.tick(tick, deadline)
  return nil, "the bytes did not get through in time", "timeout"
end

function Native:hold(seconds)
  return self.channel:hold(seconds)
end

function Native:close()
  self.channel:close()
end

return Native
