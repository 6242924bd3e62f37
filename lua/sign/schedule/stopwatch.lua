-- A runner's two times: the wall clock, which may jump, and the time that has really passed. The
-- latter is that of `runtime.now`, unless a host has passed moments of its own.
local calendar = require "sign.schedule.calendar"
local runtime = require "sign.runtime"
local times = require "sign.times"

local TOLERANCE = 2
local JITTER = 0.05 -- between the readings of two clocks

---@class sign.Stopwatch
---@field now number as from os.time()
---@field wall integer the same in local time, as calendar.lua has it
---@field elapsed number never goes back
---@field jumped boolean whether the wall clock was set, or changed its offset, before this reading
---@field private monotonic? number at the reading; none if it was of a made-up moment
---@field private offset? integer how far local time is ahead of UTC
---@field private epoch? number `now` less `elapsed`
local Stopwatch = {}
Stopwatch.__index = Stopwatch

---@return sign.Stopwatch
function Stopwatch.new()
  return setmetatable({ jumped = false }, Stopwatch)
end

---@private
function Stopwatch:advance(now, monotonic, is_given)
  local by_wall = now - self.now
  local has_both = monotonic and self.monotonic
  local passed = has_both and monotonic - self.monotonic or math.max(0, by_wall)
  local was_set = math.abs(by_wall - passed) > TOLERANCE
  if is_given and not was_set then -- a host that passes whole seconds gets them
    self.elapsed = self.elapsed + math.max(0, by_wall)
  elseif has_both and self.elapsed == self.monotonic then
    self.elapsed = monotonic
  else
    self.elapsed = self.elapsed + passed
  end
  return was_set
end

---@param moment? sign.Moment
function Stopwatch:read(moment)
  local now = times.timestamp(moment)
  local is_real = moment == nil or math.abs(now - runtime.wall_time()) < TOLERANCE
  local monotonic = is_real and runtime.now() or nil
  local offset = calendar.offset(math.floor(now))
  if self.now then
    self.jumped = self:advance(now, monotonic, moment ~= nil) or offset ~= self.offset
  else
    self.elapsed = moment == nil and monotonic or 0
  end
  if not self.epoch or math.abs(now - self.elapsed - self.epoch) > JITTER then
    self.epoch = now - self.elapsed
  end
  self.now = now
  self.wall = math.floor(now) + offset
  self.monotonic = monotonic
  self.offset = offset
end

---@param elapsed number
---@return number time as from os.time(); the same at each reading, until the wall clock is set
function Stopwatch:timestamp(elapsed)
  return self.epoch + elapsed
end

---@return number seconds spent since the reading; none in made-up time
function Stopwatch:spent()
  return self.monotonic and runtime.now() - self.monotonic or 0
end

return Stopwatch
