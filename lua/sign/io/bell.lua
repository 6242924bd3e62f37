-- A sleep that ends early when it is rung, or when someone sets the wall clock.
local core = require "sign.core"
local runtime = require "sign.runtime"

---@class sign.Bell
---@field cancelled? boolean whoever sleeps on it should stop
---@field private alarm? sign.core.Channel
local Bell = {}
Bell.__index = Bell

---@return sign.Bell of the kind that suits whatever does the waiting
function Bell.new()
  local scheduler = runtime.scheduler()
  if not scheduler then
    return setmetatable({ alarm = core.open_alarm() }, Bell)
  end
  local bell, group = scheduler:new_bell(), scheduler:group()
  while group do
    group.bells[bell], bell.cancelled = true, bell.cancelled or group.failure ~= nil
    group = group.parent
  end
  return bell
end

---@param seconds number
function Bell:wait(seconds)
  local alarm = self.alarm
  if not alarm then
    runtime.wait_until(runtime.now() + math.min(seconds, runtime.CLOCK_TICK))
  elseif runtime.wait_until(runtime.now() + seconds, alarm:fd(), "read") then
    alarm:read()
  end
end

function Bell:ring()
  if self.alarm then
    self.alarm:ring()
  end
end

function Bell:close()
  if self.alarm then
    self.alarm:close()
  end
end

return Bell
