-- One `between` or `at` of a schedule: a time of day, on some days.
local calendar = require "sign.schedule.calendar"
local core = require "sign.core"
local sun = require "sign.schedule.sun"

local DAY = calendar.DAY
local NOON = DAY / 2
local SMALL_HOURS = 4 * 3600
local SUN_REACH = 2 -- days by which a sun time, with its offset, can lie outside its own

---@alias sign.RuleTime integer|sign.SunTime seconds after midnight, or by the sun

---@class sign.Rule
---@field from sign.RuleTime
---@field to? sign.RuleTime of a window
---@field nights? 0|1 from the day of a window's start to that of its end
---@field days table<integer, true>
---@field dates? sign.Dates
---@field priority number
---@field value any

local rule = {}

local function by_sun(time)
  return type(time) == "table"
end

---@param entry sign.Rule
---@return boolean
function rule.follows_sun(entry)
  return by_sun(entry.from) or by_sun(entry.to)
end

local function is_morning(time)
  if by_sun(time) then
    return time.rises
  end
  return time < NOON
end

-- It is settled once, so that "sunset" to "21:00" is empty in summer, and not nearly a whole day.
local function passes_midnight(from, to)
  if by_sun(from) and by_sun(to) and from.rises == to.rises then
    from = from.offset
    to = to.offset
  elseif by_sun(from) or by_sun(to) then
    return is_morning(to) and (not is_morning(from) or not by_sun(to) and to < SMALL_HOURS)
  end
  if from == to then
    core.raise('a window cannot end where it starts: a whole day is "0:00" to "24:00"')
  end
  return to < from
end

---Makes it a window.
---@param entry sign.Rule
---@param to sign.RuleTime
function rule.set_end(entry, to)
  entry.to = to
  entry.nights = passes_midnight(entry.from, to) and 1 or 0
end

local function on_day(time, day)
  if by_sun(time) then
    return sun.on_day(time, day)
  end
  return day * DAY + time, false
end

-- The last day on which the time has surely come by `wall`, or for `reach` 1, may have.
local function day_near(time, wall, reach)
  if by_sun(time) then
    return math.floor(wall / DAY) + reach * SUN_REACH
  end
  return math.floor((wall - time) / DAY)
end

local function next_day(entry, day)
  repeat -- every date falls on every weekday some year
    day = entry.dates and entry.dates:next_from(day + 1) or day + 1
  until day == math.huge or entry.days[calendar.weekday(day)]
  return day
end

---Its first window that is not over by a wall time. By the sun, one may end before it starts.
---@param entry sign.Rule
---@param wall integer
---@return number start math.huge for none
---@return number ends
function rule.window(entry, wall)
  local day = day_near(entry.to, wall, -1) - entry.nights
  local ends = wall
  while ends <= wall do
    day = next_day(entry, day)
    if day == math.huge then
      return day, day
    end
    ends = on_day(entry.to, day + entry.nights)
  end
  return on_day(entry.from, day), ends
end

---@param entry sign.Rule an `at`
---@param wall integer
---@return integer start its first start after that wall time
function rule.next_start(entry, wall)
  local day = day_near(entry.from, wall, -1)
  while true do
    day = next_day(entry, day)
    local start, is_void = on_day(entry.from, day)
    if start > wall and not is_void then
      return start
    end
  end
end

---@param entry sign.Rule an `at`
---@param wall integer
---@return integer start its last start, up to that wall time
function rule.last_start(entry, wall)
  local day = day_near(entry.from, wall, 1)
  while true do
    local start, is_void = on_day(entry.from, day)
    if start <= wall and not is_void and entry.days[calendar.weekday(day)] then
      return start
    end
    day = day - 1
  end
end

return rule
