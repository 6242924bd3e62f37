-- A sleep that ends early when it is rung, or when someone sets the wall clock.
local core = require "sign.core"
local runtime = require "sign.runtime"

---@class sign.Bell
---@field cancelled? boolean whoever sleeps on it should stop
---@field private alarm? sign.core.Channel
---@field private poller? sign.core.Channel for the alarm and a port together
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
    return
  elseif self.poller then
    self.poller:watch(alarm:fd(), "read")
  end
  if runtime.wait_until(runtime.now() + seconds, (self.poller or alarm):fd(), "read") then
    alarm:read()
    if self.poller then
      self.poller:ready()
    end
  end
end

---@param fd integer
---@param _ table<sign.Bell, true> all that watch this port; a loop can watch it only once
---@return boolean will_ring false where the system cannot tell
function Bell:ring_on_hang_up(fd, _)
  self.poller = self.poller or self.alarm and core.open_poller()
  return self.poller ~= nil and self.poller:watch(fd, "hang-up")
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
  if self.poller then
    self.poller:close()
  end
end

return Bell
