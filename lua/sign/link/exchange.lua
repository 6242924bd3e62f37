-- One command on a line: the packet, its answer, and the retries.
local core = require "sign.core"
local runtime = require "sign.runtime"

local exchange = {
  -- An answer carries no address. So after a timeout the line rests this long, and drops what
  -- comes, or a late answer would confirm the next packet.
  QUIET_AFTER_TIMEOUT = 0.25,
}

---@class sign.Command
---@field endpoint sign.Endpoint
---@field settings sign.LinkSettings
---@field codec sign.core.Codec
---@field bytes string
---@field turn sign.Turn
---@field wait_until number how long it may queue
---@field started_at number when the present attempt began
---@field trace? fun(direction: "tx"|"rx", bytes: string)
---@field expects_reply boolean
---@field stray_reply boolean an answer, or its like, may come that nobody waits for

---Why an attempt failed.
---@class sign.Failure
---@field message string
---@field code sign.Code
---@field hint? string what to check
---@field final? boolean another attempt would do no better

local function rest(line, command, idle_since, gap)
  local is_risky = command.stray_reply and command.endpoint.medium ~= "virtual"
  line:rest(idle_since, is_risky and math.max(gap, exchange.QUIET_AFTER_TIMEOUT) or gap)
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
      return line:fail(message, code)
    end
  end
  -- Behind a device server the packet is still on the wire, which matters only to a gap.
  rest(line, command, math.max(runtime.now(), gap > 0 and wire_end or 0), gap)
end

local function transmit(line, connection, command)
  local settings, bytes = command.settings, command.bytes
  local wire_time = #bytes * settings.byte_time
  local deadline = command.started_at + settings.timeout + wire_time
  command.turn.due = deadline
  if command.trace then
    command.trace("tx", bytes)
  end
  local wire_end = runtime.now() + wire_time
  line:rest(wire_end, settings.gap)
  local written, message, code = connection:write(bytes, deadline)
  if not written then
    return line:fail(message, code)
  elseif not command.expects_reply then
    return confirm_by_draining(line, connection, command, deadline, wire_end)
  end
  local failure = settings.confirm_by_reply(line, connection, command, deadline)
  rest(line, command, runtime.now(), failure and settings.gap or settings.gap_after_ack)
  return failure
end

---@return sign.Failure?
local function attempt(line, command)
  local connection, failure = line:connect(command)
  if not connection then
    return failure
  elseif command.expects_reply and not connection.read then
    local message = "the port has no read function for the sign's answer"
    return { message = message, code = "unsupported", final = true }
  end
  return transmit(line, connection, command)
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
