-- The runner that `schedule:on` gives to users, and its alerts.
local argument = require "sign.schedule.argument"
local check = require "sign.check"
local core = require "sign.core"
local CoreRunner = require "sign.schedule.runner"
local device_base = require "sign.device"
local Layer = require "sign.schedule.layer"
local plan = require "sign.schedule.plan"
local runner_options = require "sign.schedule.options"

---@class sign.Alert
---@field package runner sign.CoreRunner
---@field package name string of its layer
local Alert = {}
Alert.__index = Alert

local check_alert = check.method_of(Alert, "alert")

---@return nil
function Alert:cancel()
  check_alert(self)
  self.runner:remove(self.name)
end

---@class sign.Runner
---@field package core sign.CoreRunner
---@field package device sign.Device
---@field package alert_count integer
local Runner = {}
Runner.__index = Runner

local check_runner = check.method_of(Runner, "runner")

---Sends what is due.
---@param moment? sign.Moment
---@return number seconds until it should be called again
function Runner:step(moment)
  return check_runner(self).core:step(moment)
end

---Runs until `stop`.
---@return true
function Runner:run()
  check_runner(self).core:run()
  return true
end

---@return nil
function Runner:stop()
  check_runner(self).core:stop()
end

local ALERT_OPTIONS = { seconds = true, priority = true }

---@param value sign.Value
---@param options? {seconds: number?, priority: number?}
---@return sign.Alert? alert
---@return string? message
---@return sign.Code? code
function Runner:alert(value, options, ...)
  check_runner(self)
  if value == nil and type(options) == "string" then
    return nil, options, ...
  end
  argument.value(value)
  core.check_options(options, ALERT_OPTIONS)
  options = options or {}
  local layer = Layer.new {
    name = "alert " .. self.alert_count,
    priority = argument.priority(options.priority),
    seconds = options.seconds ~= nil and check.seconds(options.seconds, "seconds") or nil,
    value = value,
  }
  local showable, message, code = plan.try_all(self.device, value)
  if not showable then
    return nil, message, code
  elseif type(value) ~= "table" then -- a message may yet be added to
    layer.plan = plan.if_fixed(showable)
  end
  self.alert_count = self.alert_count + 1
  self.core:put(layer, true)
  local alert = setmetatable({ runner = self.core, name = layer.name }, Alert)
  return alert
end

local function check_showable(device, values)
  local showable, message = plan.try_all(device, values)
  if not showable then
    core.raise(message --[[@as string]])
  end
end

---@param schedule sign.Schedule
---@param device sign.Device
---@param given any
---@return sign.Runner
return function(schedule, device, given)
  if type(device) ~= "table" or device.codec == nil then
    check.fail(device, "what a schedule runs on", "a device")
  end
  device_base.check_open(device)
  local settings = runner_options(device, given)
  check_showable(device, schedule)
  check_showable(device, settings.fallback or "")
  local runner = CoreRunner.new(device, settings)
  runner:put(
    Layer.new { name = "schedule", priority = -math.huge, value = schedule, follows_clock = true }
  )
  return setmetatable({ core = runner, device = device, alert_count = 0 }, Runner)
end
