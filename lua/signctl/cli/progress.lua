-- Says on a terminal what a slow command is doing, by drawing whenever the library waits.
local runtime = require "sign.runtime"
local terminal = require "signctl.terminal"

local SILENCE, TICK, BAR_WIDTH = 0.7, 0.1, 20

local progress = {}

---@param fraction number
---@return string
function progress.bar(fraction)
  local filled = math.floor(math.min(fraction, 1) * BAR_WIDTH)
  return "[" .. ("#"):rep(filled) .. ("."):rep(BAR_WIDTH - filled) .. "]"
end

---@param elapsed number
---@return string
function progress.describe_wait(elapsed)
  return ("waiting for the port or the sign (%.0f s)"):format(elapsed)
end

---Runs an action, with a status line if it takes long.
---@param describe fun(elapsed: number): string
---@param action fun(): any, string?, sign.Code?
---@return any result
---@return string? message
---@return sign.Code? code
function progress.during(describe, action)
  local wait, started_at = runtime.wait, runtime.now()
  local draw_at = started_at + SILENCE
  function runtime.wait(seconds, fd, mode)
    local now = runtime.now()
    if now >= draw_at then
      terminal.status(describe(now - started_at))
      draw_at = now + TICK
    end
    return wait(math.min(seconds, draw_at - now), fd, mode)
  end
  local result, message, code = action()
  runtime.wait = wait
  terminal.status("")
  return result, message, code
end

---Calls one of a device's commands.
---@param device sign.Device
---@param method string
---@param first? any
---@param second? any
---@return true? sent
---@return string? message
---@return sign.Code? code
function progress.send(device, method, first, second)
  -- Encoding first also keeps a preview from printing the refusal a second time.
  local bytes, message, code = device:encode(method, first, second)
  if not bytes then
    return nil, message, code
  end
  local wire_time = #bytes * device.settings.byte_time
  return progress.during(function(elapsed)
    if elapsed < wire_time then
      return ("%s sending %d bytes"):format(progress.bar(elapsed / wire_time), #bytes)
    end
    return progress.describe_wait(elapsed)
  end, function()
    return device[method](device, first, second)
  end)
end

return progress
