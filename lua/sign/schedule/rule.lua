-- One `between` or `at` of a schedule: a time of day, on some days.
local calendar = require "sign.schedule.calendar"

local DAY = calendar.DAY

---@class sign.Rule
---@field from integer seconds after midnight
---@field length? integer of a window
---@field days table<integer, true>
---@field dates? sign.Dates
---@field priority number
---@field value any

local rule = {}

---@param entry sign.Rule
---@param wall integer
---@return number start its first start after that wall time; math.huge for none
function rule.next_start(entry, wall)
  local day = math.floor((wall - entry.from) / DAY) + 1
  while true do -- every date falls on every weekday some year
    day = entry.dates and entry.dates:next_from(day) or day
    if day == math.huge or entry.days[calendar.weekday(day)] then
      return day * DAY + entry.from
    end
    day = day + 1
  end
end

---@param entry sign.Rule without dates
---@param wall integer
---@return integer start its last start, up to that wall time
function rule.last_start(entry, wall)
  local day = math.floor((wall - entry.from) / DAY)
  while not entry.days[calendar.weekday(day)] do
    day = day - 1
  end
  return day * DAY + entry.from
end

return rule
