-- What a schedule says at one wall time. The cost is one pass over its entries.
local core = require "sign.core"
local rotation = require "sign.schedule.rotation"
local rule = require "sign.schedule.rule"

local DEPTH_LIMIT = 16
local TOO_DEEP = ("schedules nest %d deep at most"):format(DEPTH_LIMIT)

---What applies, and the wall times between which that stays so.
---@class sign.Span
---@field value any never a schedule; nil for a blank display
---@field since? integer when its window, `at` or turn in a rotation began
---@field ends number when it might next be otherwise

local evaluate = { DEPTH_LIMIT = DEPTH_LIMIT }

---@param value any
---@return boolean
function evaluate.is_schedule(value)
  return type(value) == "table" and rawget(value, "is_schedule") == true
end

-- Later entries win ties, so these are ranked by priority and then by their index.
local function outranks(windows, index, other)
  if not other then
    return true
  end
  local difference = windows[index].priority - windows[other].priority
  return difference > 0 or difference == 0 and index > other
end

local function in_windows(windows, wall)
  local starts = {}
  local winner
  local ends = math.huge
  for index, window in ipairs(windows) do
    local start, own_end = rule.window(window, wall)
    starts[index] = start
    if start <= wall and outranks(windows, index, winner) then
      winner = index
      ends = own_end
    end
  end
  for index, start in ipairs(starts) do
    if start > wall and outranks(windows, index, winner) then
      ends = math.min(ends, start)
    end
  end
  return winner and windows[winner].value, starts[winner], ends
end

---@param moments sign.Rule[]
---@param wall integer
---@return any value
---@return integer? since
---@return number ends
function evaluate.in_moments(moments, wall)
  local value
  local since
  local ends = math.huge
  for _, moment in ipairs(moments) do
    local start = rule.last_start(moment, wall)
    if not since or start >= since then
      value = moment.value
      since = start
    end
    ends = math.min(ends, rule.next_start(moment, wall))
  end
  return value, since, ends
end

---What a schedule's own windows and `at`s say.
---@param schedule sign.Schedule
---@param wall integer
---@return any value nil leaves it to the rotation
---@return integer? since
---@return number ends
function evaluate.in_rules(schedule, wall)
  local value, since, ends = in_windows(schedule.windows, wall)
  local own_end = math.huge
  if value == nil then
    value, since, own_end = evaluate.in_moments(schedule.moments, wall)
  end
  return value, since, math.min(ends, own_end)
end

-- A timer starts anew at each turn, so only a text or a message can stand through several.
local function in_rotation(turns, wall, origin)
  local values = turns.values
  if not turns.seconds then
    return values[1], origin, math.huge
  end
  local turn, since = rotation.turn(turns, wall, origin)
  local value = values[turn]
  local ends = since
  local is_static = type(value) ~= "table" or getmetatable(value) == core.Message
  for _ = 1, #values do
    ends = ends + turns.seconds[turn]
    turn = turn % #values + 1
    if not is_static or values[turn] ~= value then
      return value, since, ends
    end
  end
  return value, since, math.huge
end

local function in_schedule(schedule, wall, origin)
  local value, since, ends = evaluate.in_rules(schedule, wall)
  local own_end = math.huge
  if value == nil then
    value, since, own_end = in_rotation(schedule.rotation, wall, origin)
  end
  return value, since, math.min(ends, own_end)
end

---Follows a span's value through the schedules that it leads to.
---@param span sign.Span
---@param wall integer
---@return sign.Span
function evaluate.descend(span, wall)
  local value = span.value
  local since = span.since
  local ends = span.ends
  for _ = 0, DEPTH_LIMIT do
    if not evaluate.is_schedule(value) then
      return { value = value, since = since, ends = ends }
    end
    local own_end
    value, since, own_end = in_schedule(value, wall, since)
    ends = math.min(ends, own_end)
  end
  return core.raise(TOO_DEEP)
end

---@param schedule sign.Schedule
---@param wall integer
---@return sign.Span
function evaluate.at(schedule, wall)
  return evaluate.descend({ value = schedule, ends = math.huge }, wall)
end

---Raises if the schedules in a value nest too deeply.
---@param value any
---@param above integer how many hold it
function evaluate.check_depth(value, above)
  local level = { [value] = evaluate.is_schedule(value) or nil }
  for _ = above + 1, DEPTH_LIMIT do
    local below = {}
    for schedule in pairs(level) do
      for _, inner in ipairs(schedule.values) do
        below[inner] = evaluate.is_schedule(inner) or nil
      end
    end
    if next(below) == nil then
      return
    end
    level = below
  end
  core.raise(TOO_DEEP)
end

---Calls `visit` once for each schedule in a value, and once for each other value that they hold.
---@param value any
---@param visit fun(value: any)
function evaluate.walk(value, visit)
  local queue = { value }
  local seen = { [value] = true }
  local function add(inner)
    if not seen[inner] then
      seen[inner] = true
      queue[#queue + 1] = inner
    end
  end
  for _, current in ipairs(queue) do
    visit(current)
    for _, inner in ipairs(evaluate.is_schedule(current) and current.values or {}) do
      add(inner)
    end
  end
end

return evaluate
