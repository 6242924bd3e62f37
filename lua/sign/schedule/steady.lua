-- How long a value surely gives only what is shown now. It looks at each schedule once, since it
-- ignores priorities and whose turn it is, and so its answer may be too early.
local evaluate = require "sign.schedule.evaluate"
local rule = require "sign.schedule.rule"

local function of_schedule(schedule, wall, steady_until)
  local ends = math.huge
  for _, window in ipairs(schedule.windows) do
    local own = steady_until(window.value)
    if own < ends then
      ends = math.min(ends, math.max(own, (rule.window(window, wall))))
    end
  end
  for _, moment in ipairs(schedule.moments) do
    local own = steady_until(moment.value)
    if own < ends then
      ends = math.min(ends, math.max(own, rule.next_start(moment, wall)))
    end
  end
  if schedule.moments[1] then
    return math.min(ends, steady_until((evaluate.in_moments(schedule.moments, wall))))
  end
  local values = schedule.rotation.values
  for turn = 1, math.max(1, #values) do -- no value is a blank
    ends = math.min(ends, steady_until(values[turn]))
  end
  return ends
end

---@param shown any
---@param wall integer
---@return fun(value: any): number steady_until a wall time from `wall` on
return function(shown, wall)
  local known = {}
  local function steady_until(value)
    if not evaluate.is_schedule(value) then
      return value == shown and math.huge or wall
    end
    known[value] = known[value] or of_schedule(value, wall, steady_until)
    return known[value]
  end
  return steady_until
end
