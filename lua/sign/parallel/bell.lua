-- A bell for a runner that sleeps on a loop. All of a loop's bells share its one alarm.
local runtime = require "sign.runtime"

---@class sign.LoopBell: sign.Bell
---@field private loop sign.Loop
---@field private waiter? sign.Waiter
local Bell = {}
Bell.__index = Bell

---@param loop sign.Loop
---@return sign.LoopBell
function Bell.new(loop)
  return setmetatable({ loop = loop }, Bell)
end

function Bell:wait(seconds)
  seconds = self.loop:watch_clock() and seconds or math.min(seconds, runtime.CLOCK_TICK)
  self.waiter =
    { deadline = self.cancelled and -math.huge or runtime.now() + seconds, is_sleeper = true }
  self.loop:block(self.waiter)
end

function Bell:ring()
  if self.waiter then
    self.waiter.deadline = -math.huge
  end
end

function Bell.close() end

return Bell
