-- What a command needs of Lua, besides waiting. C leaves these to us, since any of them may yield.
local runtime = require "sign.runtime"

local TRACE_BATCH = 256

---@class (partial) sign.Turn
---@field package untraced? string input that the trace function has yet to get

local callbacks = {}

---A step on a port that is written in Lua.
---@param link sign.Link
---@param turn sign.Turn
---@param step string
---@param deadline number
---@param bytes string
---@return any result
---@return string? message
---@return sign.Code? code
function callbacks.step(link, turn, step, deadline, bytes)
  turn.expires_at = deadline
  return link.connection[step](link.connection, runtime.now(), deadline, bytes)
end

---@param turn sign.Turn
---@return true
function callbacks.compose(_, turn)
  turn.bytes = turn.compose() or turn.bytes
  return true
end

---Input that comes in pieces is traced in one. An error in the user's function must not break the
---exchange off, so it is kept for afterwards.
---@param turn sign.Turn
---@param direction "tx"|"rx"
---@param bytes string
---@param has_more boolean
function callbacks.trace(_, turn, direction, bytes, has_more)
  local settings = turn.device.settings
  turn.untraced = (turn.untraced or "") .. bytes
  if #turn.untraced >= (has_more and TRACE_BATCH or 1) then
    turn.expires_at = runtime.now() + settings.timeout
    local finished, problem = pcall(settings.trace, direction, turn.untraced)
    turn.untraced = ""
    if not finished and not turn.trace_error then
      turn.trace_error = { problem }
    end
  end
end

return callbacks
