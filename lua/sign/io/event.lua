-- A sleep that ends early when it is signalled, or when someone sets the wall clock.
local core = require "sign.core"
local runtime = require "sign.runtime"

---@class sign.Event
---@field cancelled? boolean whoever sleeps on it should stop
---@field private alarm? sign.core.Channel
---@field private poller? sign.core.Channel for the alarm and other descriptors together
local Event = {}
Event.__index = Event

---@return sign.Event of the kind that suits whatever does the waiting
function Event.new()
  local scheduler = runtime.scheduler()
  if not scheduler then
    return setmetatable({ alarm = core.open_alarm() }, Event)
  end
  local event = scheduler:new_event()
  local group = scheduler:group()
  while group do
    group.events[event] = true
    if group.failure then
      event.cancelled = true
    end
    group = group.parent
  end
  return event
end

local function watch(self, fd, mode)
  if self.alarm and not self.poller then
    self.poller = core.open_poller()
  end
  if not self.poller then
    return false
  end
  return self.poller:watch(fd, mode)
end

---@param seconds number
---@param fd? integer it ends the wait too, once it is readable
function Event:wait(seconds, fd)
  local alarm = self.alarm
  if not alarm or fd and not watch(self, fd, "read") then
    runtime.wait_until(runtime.now() + math.min(seconds, runtime.CLOCK_TICK), fd, "read")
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
---@param _ table<sign.Event, true> all that watch this port; a loop can watch it only once
---@return boolean will_signal false where the system cannot tell
function Event:signal_on_hang_up(fd, _)
  return watch(self, fd, "hang-up")
end

function Event:signal()
  if self.alarm then
    self.alarm:signal()
  end
end

function Event:close()
  if self.alarm then
    self.alarm:close()
  end
  if self.poller then
    self.poller:close()
  end
end

return Event
