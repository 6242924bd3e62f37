-- A runner's two times: the wall clock, which may jump, and the time that has really passed.
local calendar = require "sign.schedule.calendar"
local runtime = require "sign.runtime"
local times = require "sign.times"

local TOLERANCE = 2

---@class sign.Stopwatch
---@field now number as from os.time()
---@field elapsed number never goes back
---@field jumped boolean whether the wall clock was set, or changed its offset, before this reading
---@field private monotonic? number at the reading; none if it was of a made-up moment
---@field offset integer how far local time is ahead of UTC, once it has been read
local Stopwatch = {}
Stopwatch.__index = Stopwatch

---@return sign.Stopwatch
function Stopwatch.new()
  return setmetatable({ elapsed = 0, jumped = false }, Stopwatch)
end

---@param moment? sign.Moment
function Stopwatch:read(moment)
  local now = times.timestamp(moment)
  local monotonic = math.abs(now - runtime.wall_time()) < TOLERANCE and runtime.now() or nil
  local by_wall, offset = now - (self.now or now), calendar.offset(math.floor(now))
  local passed = monotonic and self.monotonic and monotonic - self.monotonic or math.max(0, by_wall)
  local was_set = math.abs(by_wall - passed) > TOLERANCE
  self.jumped = was_set or offset ~= (self.offset or offset)
  -- While the two agree the wall clock counts, so that a host that passes whole seconds gets them.
  self.elapsed = self.elapsed + (was_set and passed or math.max(0, by_wall))
  self.now, self.monotonic, self.offset = now, monotonic, offset
end

---@return number seconds spent since the reading; none in made-up time
function Stopwatch:spent()
  return self.monotonic and runtime.now() - self.monotonic or 0
end

return Stopwatch
