-- One command on a line: the packet, its answer, and the retries.
local core = require "sign.core"
local runtime = require "sign.runtime"

local exchange = {
  -- An answer carries no address. So after a timeout the line rests this long, and drops what
  -- comes, or a late answer would confirm the next packet.
  QUIET_AFTER_TIMEOUT = 0.25,
}

local TRACE_BATCH = 256

---@class sign.Command
---@field endpoint sign.Endpoint
---@field settings sign.LinkSettings
---@field codec sign.core.Codec
---@field bytes string
---@field turn sign.Turn
---@field wait_until number how long it may queue
---@field trace? fun(direction: "tx"|"rx", bytes: string)
---@field expects_reply boolean
---@field stray_reply boolean an answer, or its like, may come that nobody waits for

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

local function rest(line, command, idle_since, gap)
  local is_risky = command.stray_reply and command.endpoint.medium ~= "virtual"
  line:rest(idle_since, is_risky and math.max(gap, exchange.QUIET_AFTER_TIMEOUT) or gap)
end

local function confirm_by_reply(line, connection, command, deadline)
  local settings = command.settings
  local reply, message, code = await_reply(connection, command, deadline)
  -- If a retry is answered, that may be the first attempt's answer, with its own still to come.
  command.stray_reply = command.stray_reply or reply ~= "ack" and reply ~= "nak"
  rest(line, command, runtime.now(), reply == "ack" and settings.gap_after_ack or settings.gap)
  if reply == "ack" then
    return true
  elseif reply == "nak" then
    return nil, "the sign refused the packet as damaged", "nak", settings.hints.nak
  elseif not reply then
    line:abort()
    return nil, message, code
  elseif command.endpoint.medium == "network" then
    line:doubt()
  end
  return nil, ("no answer within %g s"):format(settings.timeout), "timeout", settings.hints.timeout
end

local function confirm_by_draining(line, connection, command, deadline, wire_end)
  local gap = command.settings.gap
  -- Adapters report an empty queue while bytes still sit in their own buffer.
  if command.endpoint.medium == "serial" then
    runtime.wait_until(wire_end)
  end
  if connection.drain then
    local drained, message, code = connection:drain(deadline)
    if not drained then
      line:abort()
      return nil, message, code
    end
  end
  -- Behind a device server the packet is still on the wire, which matters only to a gap.
  rest(line, command, math.max(runtime.now(), gap > 0 and wire_end or 0), gap)
  return true
end

-- Returns true; or nil, message, code, and what to check.
local function transmit(line, connection, command, started_at)
  local settings, bytes = command.settings, command.bytes
  local wire_time = #bytes * settings.byte_time
  local deadline = started_at + settings.timeout + wire_time
  command.turn.due = deadline
  if command.trace then
    command.trace("tx", bytes)
  end
  local wire_end = runtime.now() + wire_time
  line:rest(wire_end, settings.gap)
  local written, message, code = connection:write(bytes, deadline)
  if not written then
    line:abort() -- so that no tail of this packet follows
    return nil, message, code
  elseif command.expects_reply then
    return confirm_by_reply(line, connection, command, deadline)
  end
  return confirm_by_draining(line, connection, command, deadline, wire_end)
end

local function attempt(line, command)
  local connection, started_at, code, was_lost = line:connect(command)
  if not connection then
    return { message = started_at, code = code, final = code ~= "timeout" and not was_lost }
  elseif command.expects_reply and not connection.read then
    local message = "the port has no read function for the sign's answer"
    return { message = message, code = "unsupported", final = true }
  end
  local sent, message, failure_code, hint = transmit(line, connection, command, started_at)
  return not sent and { message = message, code = failure_code, hint = hint } or nil
end

---@param line sign.Line
---@param command sign.Command
---@return true? sent
---@return string? message
---@return sign.Code? code
function exchange.run(line, command)
  command.expects_reply, command.stray_reply = core.expects_reply(command.codec, command.bytes)
  local retries = command.endpoint.retries or command.settings.retries
  local failure, attempts = attempt(line, command), 1
  while failure and not failure.final and attempts <= retries do
    failure, attempts = attempt(line, command), attempts + 1
  end
  if not failure then
    return true
  end
  local count = attempts > 1 and (" (%d attempts)"):format(attempts) or ""
  return nil,
    failure.message .. count .. (failure.hint and "; " .. failure.hint or ""),
    failure.code
end

return exchange
