-- The `dates` of a window. Days are counted from 1970.
local check = require "sign.check"
local core = require "sign.core"
local DAY = require("sign.schedule.calendar").DAY
local times = require "sign.times"

local LEAP_YEAR = 2000
local FIRST_YEAR = 1970
local LAST_YEAR = 2199
local FORMS = 'a date such as "2026-12-25" or "12-25", two with ".." between, or a list of these'

---@class sign.Dates
---@field ranges {first: integer, last: integer, yearly: boolean}[] days; yearly ones as MMDD
---@field last_day integer of those that name a year
---@field yearly boolean whether any comes every year
local Dates = {}
Dates.__index = Dates

local function day_number(year, month, day)
  return math.floor(
    times.plain_seconds { year = year, month = month, day = day, hour = 0, min = 0, sec = 0 } / DAY
  )
end

local function month_and_day(day)
  local date = os.date("!*t", day * DAY)
  return date.month * 100 + date.day, date.year
end

local function parse_date(text, whole)
  local year, month, day = text:match("^%s*(%d%d%d%d)%-(%d%d?)%-(%d%d?)%s*$")
  if not year then
    month, day = text:match("^%s*(%d%d?)%-(%d%d?)%s*$")
  end
  if not month then
    check.fail(whole, "dates", FORMS)
  end
  local code = tonumber(month) * 100 + tonumber(day)
  local in_year =
    core.check_integer(tonumber(year or LEAP_YEAR), "a date's year", FIRST_YEAR, LAST_YEAR)
  local number = day_number(in_year, tonumber(month), tonumber(day))
  if number < 0 or month_and_day(number) ~= code then
    core.raise(("there is no date %s: the month comes before the day"):format(core.describe(text)))
  end
  return year and number or code, not year
end

local function parse_range(text)
  if type(text) ~= "string" or #text > 60 then
    check.fail(text, "dates", FORMS)
  end
  local from, to = text:match("^(.-)%.%.(.*)$")
  local first, yearly = parse_date(from or text, text)
  local last, last_is_yearly = parse_date(to or text, text)
  if yearly ~= last_is_yearly then
    core.raise(
      ("the range %s must give the year on both sides, or neither"):format(core.describe(text))
    )
  elseif not yearly and last < first then
    core.raise(("the range %s ends before it starts"):format(core.describe(text)))
  end
  return { first = first, last = last, yearly = yearly }
end

---@param given any
---@return sign.Dates
function Dates.new(given)
  local dates = setmetatable({ ranges = {}, last_day = 0, yearly = false }, Dates)
  for index, text in ipairs(type(given) == "table" and #given > 0 and given or { given }) do
    local range = parse_range(text)
    dates.ranges[index] = range
    dates.yearly = dates.yearly or range.yearly
    dates.last_day = math.max(dates.last_day, range.yearly and 0 or range.last)
  end
  return dates
end

local function holds(range, code)
  if range.first <= range.last then
    return code >= range.first and code <= range.last
  end
  return code >= range.first or code <= range.last -- over New Year
end

local function next_yearly(range, day)
  local code, year = month_and_day(day)
  if holds(range, code) then
    return day
  end
  if code > range.first then
    year = year + 1
  end
  while true do -- 29 February can be eight years off
    local first = day_number(year, math.floor(range.first / 100), range.first % 100)
    if holds(range, (month_and_day(first))) then
      return first
    end
    year = year + 1
  end
end

---@param day integer
---@return number first that day or a later one that is among these; math.huge for none
function Dates:next_from(day)
  local first = math.huge
  for _, range in ipairs(self.ranges) do
    if range.yearly then
      first = math.min(first, next_yearly(range, day))
    elseif day <= range.last then
      first = math.min(first, math.max(day, range.first))
    end
  end
  return first
end

return Dates
