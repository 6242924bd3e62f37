-- What a sign shows: the last request that was delivered, as the plain data of a layer.
local Layer = require "sign.schedule.layer"
local request = require "signctl.site.request"
local Runner = require "sign.schedule.runner"
local runner_options = require "sign.schedule.options"
local runtime = require "sign.runtime"

---Its times are on the clock of `runtime.now`.
---@class gateway.Showing
---@field request signctl.Request
---@field since number
---@field paused_at? number
---@field paused_for? number

local showing = {}

---@param asked signctl.Request
---@return gateway.Showing
function showing.new(asked)
  return { request = asked, since = runtime.now() }
end

---@param shown? gateway.Showing
---@return "down"|"up"? timer
function showing.timer(shown)
  local asked = shown and shown.request or {}
  return asked.countdown and "down" or asked.countup and "up" or nil
end

---@param shown gateway.Showing
---@param command "pause"|"resume"
---@return gateway.Showing
function showing.after(shown, command)
  Layer[command](shown, runtime.now())
  return shown
end

---A simulator lives in one worker, so each picture comes from a new one.
---@param target signctl.Entry
---@param shown? gateway.Showing
---@return string svg
function showing.draw(target, shown)
  local virtual = target:new_simulator()
  local value = shown and request.value(shown.request, target)
  if value then
    local device = target:new_device { port = virtual, gap = false, trace = false }
    local runner = Runner.new(device, runner_options(device))
    local layer = Layer.new { name = "set", priority = 0, value = value, since = shown.since }
    layer:set_pauses(shown.paused_at, shown.paused_for)
    runner:put(layer)
    runner:step()
  end
  return virtual:render("svg")
end

return showing
