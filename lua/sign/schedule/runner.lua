-- Runs a schedule on a device. Each step works out what is right now, so nothing is replayed.
local alerts = require "sign.schedule.alerts"
local calendar = require "sign.schedule.calendar"
local check = require "sign.check"
local core = require "sign.core"
local device_base = require "sign.device"
local evaluate = require "sign.schedule.evaluate"
local Feed = require "sign.schedule.feed"
local plan = require "sign.schedule.plan"
local runner_options = require "sign.schedule.options"
local runtime = require "sign.runtime"
local Sender = require "sign.schedule.sender"
local Stopwatch = require "sign.schedule.stopwatch"

---@class sign.Runner
---@field package schedule sign.Schedule
---@field package device sign.Device
---@field package options sign.RunnerOptions
---@field package watch sign.Stopwatch
---@field package sender sign.Sender
---@field package alerts sign.Alert[]
---@field package feed? sign.Feed
---@field package current? {value: any, started: number} for a value that has no window
---@field package bell? sign.Bell while it runs
---@field package changed? boolean since the step began
---@field package stopped? boolean
local Runner = {}
Runner.__index = Runner

local function check_self(self)
  if getmetatable(self) ~= Runner then
    core.raise("call this method on a runner, with a colon: runner:method(...)")
  end
end

-- Returns true; or nil, message, code for the first value that the sign cannot show.
local function try_values(device, values)
  local result = { true }
  evaluate.walk(values, function(value)
    if result[1] and type(value) ~= "function" and not evaluate.is_schedule(value) then
      result = { plan.new(device, value, 0) }
    end
  end)
  return result[1] and true, result[2], result[3]
end

local function check_showable(device, values)
  local showable, message = try_values(device, values)
  return showable or core.raise(message)
end

---@param schedule sign.Schedule
---@param device sign.Device
---@param given any
---@return sign.Runner
function Runner.new(schedule, device, given)
  if type(device) ~= "table" or device.codec == nil then
    check.fail(device, "what a schedule runs on", "a device")
  end
  device_base.check_open(device)
  local options = runner_options(device, given)
  check_showable(device, schedule)
  check_showable(device, options.fallback or "")
  return setmetatable({
    schedule = schedule,
    device = device,
    options = options,
    watch = Stopwatch.new(),
    sender = Sender.new(device, options),
    alerts = {},
  }, Runner)
end

local function plan_for(self, span)
  local now = math.floor(self.watch.now)
  local timer = type(span.value) == "table" and span.value.countdown or span.value
  if not self.current or self.current.value ~= timer then
    self.current = { value = timer, started = now }
  end
  return plan.new(
    self.device,
    span.value,
    span.since and calendar.last_reached(now, span.since) or self.current.started
  )
end

-- Each returns a plan (or none, to leave the sign as it is), the wall time at which that may
-- change, and the elapsed time.

local function plan_fixed(self, span)
  local made, message, code = plan_for(self, span)
  if made then
    return made, span.ends, math.huge
  end
  -- It was good when the runner was made, and has been changed since.
  self.options.on_error(message, code)
  return plan.new(self.device, nil, 0), span.ends, math.huge
end

local function plan_fed(self, span, wall)
  local watch, options = self.watch, self.options
  if not self.feed or self.feed.source ~= span.value then
    self.feed = Feed.new(span.value, watch.elapsed)
  end
  local feed = self.feed
  local problem, code = feed:update(span, watch, options.poll, function(fetched)
    return plan_for(self, fetched)
  end)
  if problem then
    options.on_error(problem, code)
  end
  local is_stale, due = feed:condition(watch.elapsed, options.stale)
  if not is_stale then
    return feed.plan, math.min(span.ends, feed.ends), due
  end
  local made, ends =
    plan_fixed(self, evaluate.descend({ value = options.fallback, ends = span.ends }, wall))
  return made, ends, due
end

local function plan_now(self, wall)
  local alert
  self.alerts, alert = alerts.sift(self.alerts, self.watch.elapsed, wall)
  local top = {
    value = alert and alert.value or self.schedule,
    since = alert and alert.since,
    ends = math.huge,
  }
  local span = evaluate.descend(top, wall)
  local is_fed = type(span.value) == "function"
  self.feed = is_fed and self.feed or nil
  local made, ends, due = (is_fed and plan_fed or plan_fixed)(self, span, wall)
  return made, ends, math.min(due, alert and alert.ends_at or math.huge)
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
  local second = math.floor(watch.now)
  local made, ends, due = plan_now(self, calendar.wall(second))
  due = math.min(due, self.sender:update(made, watch))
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
  self.bell = runtime.new_bell()
  while not self.stopped and not self.bell.cancelled do
    local seconds = self:step()
    if not self.stopped then
      self.bell:wait(seconds)
    end
  end
  self.bell:close()
  self.bell, self.stopped = nil, false
  return true
end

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
  local alert = alerts.new(check.schedule_value(value), options, function()
    wake(self)
  end)
  local showable, message, code = try_values(self.device, value)
  if not showable then
    return nil, message, code
  end
  table.insert(self.alerts, alert)
  self.sender:hurry()
  wake(self)
  return alert
end

return Runner
