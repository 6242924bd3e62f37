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

---@return osdate
function Clock:read()
  if not self.offset then
    return times.local_date()
  end
  return os.date("!*t", math.floor(runtime.now() + self.offset + 1e-6)) --[[@as osdate]]
end

---@param fields table some of year, month, day, hour, min and sec
function Clock:set(fields)
  local date = setmetatable({}, { __index = self:read() })
  for key, value in pairs(fields) do
    date[key] = value
  end
  self.offset = times.plain_seconds(date) - runtime.now()
end

---@param hours? 12|24
---@return string text five characters, as in "08:30" or " 8:30"
function Clock:time_text(hours)
  local now = self:read()
  if hours == 12 then
    return ("%2d:%02d"):format((now.hour + 11) % 12 + 1, now.min)
  end
  return ("%02d:%02d"):format(now.hour, now.min)
end

return Clock
