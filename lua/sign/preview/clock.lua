-- A sign's own clock. It knows no time zones, and until it is set it follows the computer's.
local runtime = require "sign.runtime"
local times = require "sign.times"

---@class sign.SimulatorClock
---@field private offset? number from the monotonic clock
local Clock = {}
Clock.__index = Clock

---@return sign.SimulatorClock
function Clock.new()
  return setmetatable({}, Clock)
end

---This clock if it has been set, and otherwise one that always shows the same.
---@return sign.SimulatorClock
function Clock:set_or_sample()
  if self.offset then
    return self
  end
  local sample = Clock.new()
  sample:set { year = 2026, month = 6, day = 15, hour = 10, min = 9, sec = 0 }
  return sample
end

---@param at? number a moment on the monotonic clock; now by default
---@return osdate
function Clock:read(at)
  if not self.offset then
    return times.local_date()
  end
  return os.date("!*t", math.floor((at or runtime.now()) + self.offset + 1e-6)) --[[@as osdate]]
end

---@param fields table some of year, month, day, hour, min and sec
function Clock:set(fields)
  local date = self:read()
  for key, value in pairs(fields) do
    date[key] = value
  end
  self.offset = times.plain_seconds(date) - runtime.now()
end

---@param date osdate
---@return string name three capitals, as in "JAN"
function Clock.month_name(date)
  return ("JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC"):sub(date.month * 3 - 2, date.month * 3)
end

---@param hours? 12|24
---@param at? number
---@return string text five characters, as in "08:30" or " 8:30"
function Clock:time_text(hours, at)
  local now = self:read(at)
  if hours == 12 then
    return ("%2d:%02d"):format((now.hour + 11) % 12 + 1, now.min)
  end
  return ("%02d:%02d"):format(now.hour, now.min)
end

return Clock
