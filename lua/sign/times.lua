-- Moments, times of day and days of the week, as people write them. Mistakes raise.
local check = require "sign.check"
local core = require "sign.core"
local runtime = require "sign.runtime"

local DAY = 86400

local times = { DAY = DAY }

---@alias sign.Moment number|osdateparam
---@alias sign.Days string|string[]

local LAST_TIMESTAMP = 253402128000 -- in the year 9999

local function timestamp_of_date(date)
  local function field(key, default)
    return core.check_integer(date[key] or default, "the time's " .. key, -1e6, 1e6)
  end
  -- A copy, since os.time changes the table that it is given.
  local copy = {
    year = core.check_integer(date.year, "the time's year", 1970, 9999),
    month = field("month"),
    day = field("day"),
    hour = field("hour", 12),
    min = field("min", 0),
    sec = field("sec", 0),
    isdst = date.isdst,
  }
  return os.time(copy)
end

---All work with local time starts here, so this is where a new time zone is noticed.
---@param moment? sign.Moment now, by default
---@return number seconds since 1970
function times.timestamp(moment)
  core.read_time_zone()
  if moment == nil then
    return runtime.wall_time()
  elseif type(moment) == "table" then
    moment = timestamp_of_date(moment)
  end
  if type(moment) ~= "number" or not (moment > -DAY and moment < LAST_TIMESTAMP) then
    check.fail(moment, "the time", "a number from os.time(), or a table as os.time takes it")
  end
  return moment --[[@as number]]
end

---@param moment? sign.Moment
---@return osdate
function times.local_date(moment)
  return os.date("*t", math.floor(times.timestamp(moment))) --[[@as osdate]]
end

---@param time {hour: integer, min: integer, sec: integer}
---@return integer seconds since midnight
function times.second_of_day(time)
  return time.hour * 3600 + time.min * 60 + time.sec
end

---A date and time as seconds since 1970 on a clock that knows no time zone.
---@param date osdateparam
---@return integer
function times.plain_seconds(date)
  local floor = math.floor
  -- Years that start in March put the leap day last.
  local year = date.month > 2 and date.year or date.year - 1
  local day_of_year = floor((153 * ((date.month + 9) % 12) + 2) / 5) + date.day - 1
  local days = year * 365 + floor(year / 4) - floor(year / 100) + floor(year / 400) + day_of_year
  return (days - 719468) * DAY + times.second_of_day(date)
end

-- Returns the hour, and the seconds past it if the text gives minutes.
local function split_clock(clock)
  local hour, min, sec = clock:match("^(%d%d?):([0-5]%d):([0-5]%d)$")
  if not hour then
    hour, min = clock:match("^(%d%d?)[:.]([0-5]%d)$")
  end
  return tonumber(hour or clock:match("^%d%d?$") or ""), min and min * 60 + (sec or 0)
end

local HALVES = { am = 0, pm = 12 }

local function parse_time_of_day(text)
  local clock, half = text:lower():match("^%s*([%d:.]+)%s*([apm.]*)%s*$")
  local hour, past = split_clock(clock or "")
  if not hour then
    return nil
  end
  local first_hour = HALVES[half:gsub("%.", "")]
  if first_hour and hour >= 1 and hour <= 12 then
    hour = first_hour + hour % 12
  elseif half ~= "" or not past then
    return nil -- a bare "8" could be morning or evening
  end
  local seconds = hour * 3600 + (past or 0)
  return seconds <= DAY and seconds or nil
end

local TIME_WORDS = { noon = DAY / 2, midnight = 0 }

---@param text any
---@param what string
---@return integer seconds since midnight; "24:00" is a whole day
function times.time_of_day(text, what)
  local seconds
  if type(text) == "string" and #text < 40 then
    -- Some systems put a no-break space before AM and PM.
    local plain = text:gsub("\194\160", " "):gsub("\226\128\175", " ")
    seconds = TIME_WORDS[plain:lower()] or parse_time_of_day(plain)
  end
  if not seconds then
    check.fail(text, what, 'a time of day such as "8:30" or "8:30 pm"')
  end
  return math.floor(seconds --[[@as number]])
end

local WEEK = { "sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday" }

-- Each name stands for a first and a last day.
local DAY_NAMES = {
  weekdays = { 2, 6 },
  weekday = { 2, 6 },
  weekends = { 7, 1 },
  weekend = { 7, 1 },
  daily = { 1, 7 },
  tues = { 3, 3 },
  weds = { 4, 4 },
  thur = { 5, 5 },
  thurs = { 5, 5 },
}
for wday, name in ipairs(WEEK) do
  for _, form in ipairs { name, name .. "s", name:sub(1, 3), name:sub(1, 2) } do
    DAY_NAMES[form] = { wday, wday }
  end
end

local function add_days(days, text)
  if type(text) ~= "string" or #text > 200 or not text:find("%a") then
    check.fail(text, "days", 'names of days such as "mon-fri" or "sat,sun"')
  end
  local tidy = text:lower():gsub("\226\128\147", "-"):gsub("%s*%-%s*", "-")
  for part in tidy:gmatch("[^,%s]+") do
    local from, to = part:match("^(%a+)%-(%a+)$")
    local first = check.name(from or part, "day", DAY_NAMES)[1]
    local last = check.name(to or part, "day", DAY_NAMES)[2]
    for step = 0, (last - first) % 7 do
      days[(first + step - 1) % 7 + 1] = true
    end
  end
end

---@param names? sign.Days every day, by default
---@return table<integer, true> days by `wday`, where 1 is Sunday
function times.days(names)
  local days = {}
  if names == nil then
    add_days(days, "daily")
  elseif type(names) == "table" and #names > 0 then
    for _, text in ipairs(names) do
      add_days(days, text)
    end
  else
    add_days(days, names)
  end
  return days
end

return times
