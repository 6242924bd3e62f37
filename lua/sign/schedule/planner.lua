-- What a running schedule should show now: through alerts, functions and their fallback.
local alerts = require "sign.schedule.alerts"
local calendar = require "sign.schedule.calendar"
local evaluate = require "sign.schedule.evaluate"
local Feed = require "sign.schedule.feed"
local plan = require "sign.schedule.plan"
local Trouble = require "sign.schedule.trouble"

local WEAK_KEYS = { __mode = "k" }

---@class sign.Planner
---@field alerts sign.Alert[]
---@field schedule? sign.Value the service replaces it
---@field package device sign.Device
---@field package options sign.RunnerOptions
---@field package trouble sign.Trouble
---@field package feeds table<function, sign.Feed>
---@field package timer any the last value, or what tells one timer from another
---@field package began? number when that came, on elapsed time
local Planner = {}
Planner.__index = Planner

---@param schedule sign.Schedule
---@param device sign.Device
---@param options sign.RunnerOptions
---@return sign.Planner
function Planner.new(schedule, device, options)
  return setmetatable({
    schedule = schedule,
    device = device,
    options = options,
    trouble = Trouble.new(device, options, "the schedule gives a good value again"),
    alerts = {},
    feeds = setmetatable({}, WEAK_KEYS),
  }, Planner)
end

local function ask(self, source, watch)
  local feed = self.feeds[source]
    or Feed.new(Trouble.new(self.device, self.options, "the function gives a value again"))
  self.feeds[source] = feed
  feed:update(source, watch, self.options, function(value)
    return plan.try_all(self.device, value)
  end)
  return feed:current(watch.elapsed, self.options.stale)
end

-- Returns the span, when its feeds are next due, and whether one of them had no value.
local function follow_feeds(self, span, watch, wall)
  local due, value = math.huge, true
  for _ = 1, evaluate.DEPTH_LIMIT do
    if type(span.value) ~= "function" then
      return span, due, not value
    end
    local feed_due
    value, feed_due = ask(self, span.value, watch)
    due = math.min(due, feed_due)
    span = evaluate.descend(
      { value = value or self.options.fallback, since = span.since, ends = span.ends },
      wall
    )
  end
  self.trouble:report("functions and schedules lead to one another without end", "invalid")
  return { ends = span.ends }, due, true
end

local function moment_of(watch, elapsed)
  return math.floor(watch.now - (watch.elapsed - elapsed) + 0.5)
end

-- A window starts at a wall time. What has none starts when it first applies, whatever the wall
-- clock does afterwards.
local function start_of(self, span, watch, alert, alert_since)
  local value = span.value
  local timer = type(value) == "table" and (value.countdown or value.countup and "up") or value
  if not self.began or self.timer ~= timer then
    self.timer, self.began = timer, watch.elapsed
  end
  if span.since and span.since ~= alert_since then
    return calendar.last_reached(math.floor(watch.now), span.since)
  end
  return moment_of(watch, alert and alert.began or self.began)
end

---@param watch sign.Stopwatch
---@return sign.Plan? plan none leaves the sign as it is
---@return number ends the wall time at which that may change
---@return number due and the elapsed time
function Planner:plan(watch)
  local wall = math.floor(watch.now) + watch.offset
  local alert = alerts.sift(self.alerts, watch.elapsed)
  local since = alert and wall - math.floor(watch.elapsed - alert.began)
  local top = evaluate.descend(
    { value = alert and alert.value or self.schedule, since = since, ends = math.huge },
    wall
  )
  local span, due, is_fallback = follow_feeds(self, top, watch, wall)
  due = math.min(due, alert and alert.began + alert.seconds or math.huge)
  if is_fallback and not self.began and watch.elapsed < self.options.stale then
    return nil, span.ends, due -- what an earlier run left on the sign may be right yet
  end
  local made, message, code =
    plan.new(self.device, span.value, start_of(self, span, watch, alert, since))
  if not made then -- it was good when it was checked, and has been changed since
    self.trouble:report(message, code)
  elseif not is_fallback then
    self.trouble:clear()
  end
  return made or plan.new(self.device, nil, 0), span.ends, due
end

return Planner
