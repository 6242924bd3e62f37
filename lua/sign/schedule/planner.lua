-- From a runner's layers to what the sign should show now: through their schedules, their functions
-- and those functions' fallback.
local ErrorLog = require "sign.schedule.error_log"
local evaluate = require "sign.schedule.evaluate"
local Layer = require "sign.schedule.layer"
local plan = require "sign.schedule.plan"

local ENDLESS = "functions and schedules lead to one another without end"

---What a layer gives at one moment.
---@class sign.Showing
---@field layer? sign.Layer the innermost; none if the sign is blank because nothing applies
---@field layers? sign.Layers those that hold it
---@field is_fallback? boolean it stands in for a function
---@field value? any no schedule and no function
---@field plan sign.Plan
---@field ends number the wall time at which this may change
---@field due number the elapsed time at which it may, whichever comes first
---@field page? any set by what chose it

---@class sign.Planner
---@field errors sign.ErrorLog
---@field private device sign.Device
---@field private options sign.RunnerSettings
---@field private check fun(value: sign.Value): any, string?, sign.Code?
---@field private has_failed? boolean in this call of `plan`
local Planner = {}
Planner.__index = Planner

---@param device sign.Device
---@param options sign.RunnerSettings
---@return sign.Planner
function Planner.new(device, options)
  return setmetatable({
    device = device,
    options = options,
    errors = ErrorLog.new(options.label, "the schedule gives a good value again", options.on_error),
    check = options.check or function(value)
      return plan.try_all(device, value)
    end,
  }, Planner)
end

---@private
function Planner:blank(ends, due)
  return { plan = plan.new(self.device, nil, 0), ends = ends, due = due }
end

---@private
function Planner:fail(message, code, ends, due)
  self.has_failed = true
  self.errors:report(message, code)
  return self:blank(ends, due)
end

---@private
function Planner:show_span(layer, span, watch, due)
  local started, paused_at = layer:timer_start(span, watch)
  if span.value == nil then
    return self:blank(span.ends, due)
  end
  local made, message, code = plan.new(self.device, span.value, started, paused_at)
  if not made then -- it was good when it was checked, and has been changed since
    return self:fail(message, code, span.ends, due)
  end
  return { layer = layer, value = span.value, plan = made, ends = span.ends, due = due }
end

-- The fallback begins when it is shown, and again with each window of its function.
---@private
function Planner:show_fallback(polled, value, span, watch, due)
  local layer = polled.fallback or Layer.new { name = "fallback", priority = 0 }
  if layer.since and span.since and span.since > layer:origin(watch) + 1 then
    layer:restart()
  end
  layer.value = value
  polled.fallback = layer
  local showing = self:resolve(layer, watch)
  showing.is_fallback = true
  showing.ends = math.min(showing.ends, span.ends)
  showing.due = due
  return showing
end

---@private
function Planner:call(polled, action, watch, options)
  if not polled.errors then
    local recovery = "the function gives a value again"
    polled.errors = ErrorLog.new(self.options.label, recovery, self.options.on_error)
  end
  polled:update(action, watch, options.poll, self.check)
  return polled:current(watch.elapsed, options.stale)
end

---@private
function Planner:resolve_value(layer, watch)
  local options = layer.function_options or self.options
  local value = layer.value
  local due = layer:ends_at()
  local polled -- the function that gave `value`, if one did
  local span = { since = layer:origin(watch), ends = math.huge }
  for _ = 0, evaluate.DEPTH_LIMIT do
    span = evaluate.descend({ value = value, since = span.since, ends = span.ends }, watch.wall)
    if type(span.value) ~= "function" then
      return self:show_span(layer, span, watch, due)
    end
    local polled_due
    polled = layer:functions():find(span.value, value, polled)
    value, polled_due = self:call(polled, span.value, watch, options)
    due = math.min(due, polled_due)
    if value == nil then
      return self:show_fallback(polled, options.fallback, span, watch, due)
    end
    polled.fallback = nil
  end
  return self:fail(ENDLESS, "invalid", span.ends, due)
end

---@private
---@param layer? sign.Layer
---@param watch sign.Stopwatch
---@return sign.Showing
function Planner:resolve(layer, watch)
  if not layer then
    return self:blank(math.huge, math.huge)
  elseif layer.chooser then
    return self:choose(layer.chooser, watch)
  end
  layer:begin(watch.elapsed)
  if layer.plan then
    return {
      layer = layer,
      value = layer.value,
      plan = layer.plan,
      ends = math.huge,
      due = layer:ends_at(),
    }
  end
  return self:resolve_value(layer, watch)
end

---@private
function Planner:choose(chooser, watch)
  return chooser:choose(watch.elapsed, function(layer)
    return self:resolve(layer, watch)
  end, watch.wall)
end

---@param layers sign.Chooser
---@param watch sign.Stopwatch
---@return sign.Showing
function Planner:plan(layers, watch)
  self.has_failed = false
  local showing = self:choose(layers, watch)
  if not self.has_failed then
    self.errors:clear()
  end
  return showing
end

return Planner
