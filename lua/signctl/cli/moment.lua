-- Moments as they are typed on the command line, and as they are printed.
local calendar = require "sign.schedule.calendar"
local Dates = require "sign.schedule.dates"
local exit = require "signctl.exit"
local times = require "sign.times"

local moment = {}

---@param text string a time of day
---@param date? osdate today, by default
---@return integer
function moment.on_day(text, date)
  local seconds = times.time_of_day(text, "the time")
  local day = date or times.local_date()
  day.hour = math.floor(seconds / 3600)
  day.min = math.floor(seconds / 60) % 60
  day.sec = seconds % 60
  day.isdst = nil
  return times.timestamp(day)
end

local function coming_day(name)
  local days = times.days(name)
  local date = times.local_date()
  local wday = next(days)
  if next(days, wday) then
    exit.refuse(('"%s" is several days: name one, as in "sat 10:00"'):format(name))
  end
  date.day = date.day + (wday - date.wday) % 7
  return date
end

---@param text string a time of day, alone or after a day's name or an ISO date
---@return integer
function moment.parse(text)
  local date, time = text:match("^%s*(%d%d%d%d%-%d%d?%-%d%d?)[T,%s]+(.+)$")
  if date then
    local midnight = Dates.new(date):next_from(0) * calendar.DAY
    return moment.on_day(time, os.date("!*t", midnight) --[[@as osdate]])
  end
  local name, rest = text:match("^%s*(%a+)[,%s]+(%S.*)$")
  return moment.on_day(rest or text, name and coming_day(name))
end

---@param t integer
---@return string text as in "Fri 2026-12-25 09:00", with seconds if it has any
function moment.format(t)
  local text = os.date("%a %Y-%m-%d %H:%M:%S", t) --[[@as string]]
  return (text:gsub(":00$", ""))
end

return moment
