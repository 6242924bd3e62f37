-- Waits for a sign's answer to the packet that has just been written.
local core = require "sign.core"
local runtime = require "sign.runtime"

local TRACE_BATCH = 256

-- Returns "ack", "nak" or "timeout"; or nil, message, code.
local function await_reply(connection, command, deadline)
  local trace, untraced, pending = command.trace, "", ""
  while true do
    local bytes, message, code = connection:read(deadline)
    local final = not bytes or bytes == "" or runtime.now() >= deadline
    local reply
    -- A lost connection is not the silence that tells an answer from a cut echo.
    if bytes then
      reply, pending = core.find_reply(command.codec, command.bytes, pending .. bytes, final)
      untraced = trace and untraced .. bytes or ""
    end
    if untraced ~= "" and (reply or final or #untraced >= TRACE_BATCH) then
      trace("rx", untraced)
      untraced = ""
    end
    if reply or final then
      return reply or bytes and "timeout", message, code
    end
  end
end

---@param line sign.Line
---@param connection sign.Connection
---@param command sign.Command
---@param deadline number
---@return sign.Failure?
return function(line, connection, command, deadline)
  local settings = command.settings
  local reply, message, code = await_reply(connection, command, deadline)
  if reply == "ack" or reply == "nak" then
    connection.accepted = true
    message = "the sign refused the packet as damaged"
    return reply == "nak" and { message = message, code = reply, hint = settings.hints.nak } or nil
  end
  -- If a retry is answered, that may be this attempt's answer, with its own still to come.
  command.stray_reply = true
  if not reply then
    return line:fail(message, code)
  elseif command.endpoint.medium == "network" then
    line:doubt()
  end
  message = ("no answer within %g s"):format(settings.timeout)
  return { message = message, code = reply, hint = settings.hints.timeout }
end
