-- When a schedule next gives another value. The search goes from one edge of a window or an `at` to
-- the next, and looks at one round of a rotation in between, however many rounds there are.
local calendar = require "sign.schedule.calendar"
local evaluate = require "sign.schedule.evaluate"
local rotation = require "sign.schedule.rotation"
local rule = require "sign.schedule.rule"
local steady = require "sign.schedule.steady"

local DAY = calendar.DAY
local WEEK = 7 * DAY
local SUN_CYCLE = 53 * WEEK
local CALENDAR_CYCLE = 41 * 366 * DAY -- the longest wait for 29 February on a given weekday

local function common_multiple(first, second)
  local divisor = first
  local rest = second
  while rest > 0 do
    divisor, rest = rest, divisor % rest
  end
  return first / divisor * second
end

local function cycle_of(entry)
  if entry.dates and entry.dates.yearly then
    return CALENDAR_CYCLE
  elseif rule.follows_sun(entry) then
    return SUN_CYCLE
  end
  return WEEK
end

-- If nothing has changed by then, nothing ever will.
local function horizon(schedule, t)
  local last_date = t
  local longest_round = 0
  local cycle = WEEK
  local rules_cycle = WEEK
  evaluate.walk(schedule, function(inner)
    if evaluate.is_schedule(inner) then
      local round = inner.rotation.round
      longest_round = math.max(longest_round, round)
      cycle = math.min(common_multiple(cycle, round), CALENDAR_CYCLE)
      for _, entries in ipairs { inner.windows, inner.moments } do
        for _, entry in ipairs(entries) do
          last_date = math.max(last_date, entry.dates and entry.dates.last_day * DAY or 0)
          rules_cycle = math.max(rules_cycle, cycle_of(entry))
        end
      end
    end
  end)
  cycle = math.max(cycle, rules_cycle)
  local twice = math.min(2 * cycle + DAY, CALENDAR_CYCLE) -- a clock change can skip a window once
  return last_date + math.max(twice, longest_round) + 2 * DAY
end

---Where a value stands in the schedules around it.
---@class sign.Slot
---@field since? integer when its window, `at` or turn began
---@field cut_at number when its turn ends, and with that a rotation that began with the turn

local holds_until

-- A turn goes as the same value's turn before it did, until a window or an `at` inside it has an
-- edge. So the rest of this turn and one whole round speak for all later rounds.
local function rotation_holds_until(steady_until, turns, wall, slot, ends)
  local turn, since = rotation.turn(turns, wall, slot.since)
  for _ = since == wall and 1 or 0, #turns.values do
    if since >= math.min(ends, slot.cut_at) then
      break
    end
    local turn_ends = since + turns.seconds[turn]
    local own = { since = since, cut_at = math.min(turn_ends, slot.cut_at) }
    local from = math.max(since, wall)
    ends = math.min(ends, holds_until(steady_until, turns.values[turn], from, own))
    turn = turn % #turns.values + 1
    since = turn_ends
  end
  return ends
end

---@param steady_until fun(value: any): number for what is shown
---@param value any
---@param wall integer
---@param slot sign.Slot
---@return number ends a wall time before which the value gives only that; `wall` if it does not
function holds_until(steady_until, value, wall, slot)
  local surely = steady_until(value)
  if surely > wall or not evaluate.is_schedule(value) then
    return math.max(surely, wall)
  end
  local inner, since, ends = evaluate.in_rules(value, wall)
  local own = { since = since, cut_at = math.huge }
  if inner == nil and value.rotation.seconds then
    return rotation_holds_until(steady_until, value.rotation, wall, slot, ends)
  elseif inner == nil then
    inner = value.rotation.values[1]
    own.since = slot.since
    own.cut_at = slot.cut_at
  end
  return math.min(ends, holds_until(steady_until, inner, wall, own))
end

local OUTERMOST = { cut_at = math.huge }

---@param schedule sign.Schedule
---@param span sign.Span what it gives at `t`
---@param t integer as from os.time()
---@return integer? next_change nil for never
return function(schedule, span, t)
  local ends = span.ends
  local limit = horizon(schedule, t)
  repeat
    t = calendar.advance(t, ends)
    if t > limit then
      return nil
    end
    local wall = calendar.wall(t)
    ends = holds_until(steady(span.value, wall), schedule, wall, OUTERMOST)
  until ends == wall
  return t
end
