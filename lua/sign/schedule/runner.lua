-- Runs a schedule on a device. Each step works out what is right now, so nothing is replayed.
local alerts = require "sign.schedule.alerts"
local argument = require "sign.schedule.argument"
local Bell = require "sign.io.bell"
local calendar = require "sign.schedule.calendar"
local check = require "sign.check"
local core = require "sign.core"
local device_base = require "sign.device"
local plan = require "sign.schedule.plan"
local Planner = require "sign.schedule.planner"
local runner_options = require "sign.schedule.options"
local Sender = require "sign.schedule.sender"
local Stopwatch = require "sign.schedule.stopwatch"

local SLOW_FUNCTION = 0.5
local ZONE_CHECK = 900 -- nothing wakes a sleeper when the time zone changes

---@class sign.Runner
---@field package device sign.Device
---@field package watch sign.Stopwatch
---@field sender sign.Sender
---@field planner sign.Planner
---@field package bell? sign.Bell while it runs
---@field package changed? boolean since the step began
---@field package stopped? boolean
local Runner = {}
Runner.__index = Runner

local check_self = check.method_of(Runner, "runner")

local function check_showable(device, values)
  local showable, message = plan.try_all(device, values)
  return showable or core.raise(message)
end

---@param schedule sign.Schedule
---@param device sign.Device
---@param given any
---@return sign.Runner
local function new_runner(schedule, device, given)
  if type(device) ~= "table" or device.codec == nil then
    check.fail(device, "what a schedule runs on", "a device")
  end
  device_base.check_open(device)
  local options = runner_options(device, given)
  check_showable(device, schedule)
  check_showable(device, options.fallback or "")
  return setmetatable({
    device = device,
    watch = Stopwatch.new(),
    sender = Sender.new(device, options),
    planner = Planner.new(schedule, device, options),
  }, Runner)
end

---Sends what is due.
---@param moment? sign.Moment
---@return number seconds until it should be called again
function Runner:step(moment)
  check_self(self)
  device_base.check_open(self.device)
  local watch = self.watch
  watch:read(moment)
  self.changed = false
  local made, ends, due = self.planner:plan(watch)
  local jumped = watch.jumped
  if watch:spent() > SLOW_FUNCTION then -- its window may be over by now
    watch:read()
    made, ends, due = self.planner:plan(watch)
  end
  due = math.min(due, self.sender:update(made, watch, jumped or watch.jumped))
  local second = math.floor(watch.now)
  local seconds =
    math.min(calendar.advance(second, ends) - watch.now, due - watch.elapsed, calendar.DAY)
  return self.changed and 0 or math.max(0, seconds - watch:spent())
end

local function wake(self)
  self.changed = true
  if self.bell then
    self.bell:ring()
  end
end

---Runs until `stop`.
---@return true
function Runner:run()
  check_self(self)
  self.bell = Bell.new()
  self.sender.bell = self.bell
  while not self.stopped and not self.bell.cancelled do
    local seconds = self:step()
    if not self.stopped and not self.bell.cancelled then
      self.bell:wait(math.min(seconds, ZONE_CHECK))
    end
  end
  self.bell:close()
  self.bell, self.sender.bell, self.stopped = nil, nil, false
  return true
end

---@return nil
function Runner:stop()
  check_self(self)
  self.stopped = true
  wake(self)
end

---@param value sign.Value
---@param options? {seconds: number?, priority: number?}
---@return sign.Alert? alert
---@return string? message
---@return sign.Code? code
function Runner:alert(value, options, ...)
  check_self(self)
  if value == nil and type(options) == "string" then
    return nil, options, ...
  end
  local alert = alerts.new(argument.value(value), options, function()
    wake(self)
  end)
  local showable, message, code = plan.try_all(self.device, value)
  if not showable then
    return nil, message, code
  end
  table.insert(self.planner.alerts, alert)
  wake(self)
  return alert
end

return new_runner
