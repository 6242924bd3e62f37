-- Says on a terminal what a slow command is doing.
local Event = require "sign.io.event"
local runtime = require "sign.runtime"
local sign = require "sign"
local terminal = require "signctl.terminal"

local FIRST_DRAW = 0.7
local DRAW_INTERVAL = 0.1
local BAR_WIDTH = 20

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
  if not terminal.has_status_line() then
    return action()
  end
  local started_at = runtime.now()
  local result, message, code, is_done, wakeup
  local function draw()
    wakeup = Event.new() -- sign.parallel cancels it if the action raises
    wakeup:wait(FIRST_DRAW)
    while not is_done and not wakeup.cancelled do
      terminal.status(describe(runtime.now() - started_at))
      wakeup:wait(DRAW_INTERVAL)
    end
    wakeup:close()
  end
  local function work()
    result, message, code = action()
    is_done = true
    wakeup:signal()
  end
  sign.parallel { draw, work }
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
