-- Layers and a sender: the one place that decides what a sign shows. Each step works out what is
-- right now, so nothing is replayed.
local calendar = require "sign.schedule.calendar"
local device_base = require "sign.device"
local Event = require "sign.io.event"
local Layers = require "sign.schedule.layers"
local Planner = require "sign.schedule.planner"
local runtime = require "sign.runtime"
local Sender = require "sign.schedule.sender"
local Stopwatch = require "sign.schedule.stopwatch"

local SLOW_FUNCTION = 0.5
local ZONE_CHECK = 900 -- nothing wakes a sleeper when the time zone changes

---A user's options with their defaults, and what a tool may add.
---@class sign.RunnerSettings: sign.FunctionOptions
---@field refresh number
---@field sync_clock boolean
---@field label string for the log
---@field on_error? fun(message: string, code: sign.Code)
---@field on_sent? fun(bytes: string, is_content: boolean) the other kind sets the sign's clock
---@field check? fun(value: sign.Value): any, string?, sign.Code? for what functions give

---@class sign.CoreRunner
---@field private device sign.Device
---@field private layers sign.Layers
---@field private starting sign.Layer[] they begin at the next step
---@field private watch sign.Stopwatch
---@field private planner sign.Planner
---@field private sender sign.Sender
---@field private showing? sign.Showing as of the last step
---@field private event? sign.Event while it runs
---@field private changed? boolean since the step began
---@field private stopped? boolean
local Runner = {}
Runner.__index = Runner

---@param device sign.Device
---@param settings sign.RunnerSettings
---@return sign.CoreRunner
function Runner.new(device, settings)
  local self =
    setmetatable({ layers = Layers.new(), starting = {}, watch = Stopwatch.new() }, Runner)
  self:configure(device, settings)
  return self
end

---Goes on with another device or other settings. A failure stands until a packet gets through.
---@param device sign.Device
---@param settings sign.RunnerSettings
function Runner:configure(device, settings)
  self.device = device
  self.planner = Planner.new(device, settings)
  self.sender = Sender.new(device, settings, self.sender)
  self:wake()
end

---Has it look at its layers again.
function Runner:wake()
  self.changed = true
  if self.event then
    self.event:signal()
  end
end

---@param layer sign.Layer whose value the sign can show
---@param begins_at_step? boolean at the next one, even if it is not shown then
function Runner:put(layer, begins_at_step)
  self.layers:put(layer)
  if begins_at_step then
    table.insert(self.starting, layer)
  end
  self:wake()
end

---@param name string
function Runner:remove(name)
  self.layers:remove(name)
  self:wake()
end

---@param now number on the clock of `runtime.now`
---@return sign.Layer[] layers that are not over, oldest first
---@return sign.Layer? current the one that is in control
function Runner:list(now)
  local current = self.layers:current(now)
  return self.layers:all(), current
end

---Works out what to show, and sends nothing.
---@param moment? sign.Moment
---@return sign.Showing
---@return boolean clock_changed since the last time
function Runner:plan(moment)
  local watch = self.watch
  watch:read(moment)
  while self.starting[1] do
    table.remove(self.starting):begin(watch.elapsed)
  end
  local showing = self.planner:plan(self.layers, watch)
  local jumped = watch.jumped
  if watch:spent() > SLOW_FUNCTION then -- its window may be over by now
    watch:read()
    showing = self.planner:plan(self.layers, watch)
  end
  return showing, jumped or watch.jumped
end

---Sends what is due.
---@param moment? sign.Moment
---@return number seconds until it should be called again
function Runner:step(moment)
  device_base.check_open(self.device)
  self.changed = false
  local watch, sender = self.watch, self.sender
  local showing, jumped = self:plan(moment)
  self.showing = showing
  local sender_due = sender:update(showing, watch, jumped, self.event)
  if self.changed then -- while the packet was on its way
    return 0
  end
  local due = math.min(showing.due, sender_due)
  local changes_at = calendar.advance(math.floor(watch.now), showing.ends)
  local seconds = math.min(changes_at - watch.now, due - watch.elapsed, calendar.DAY)
  return math.max(0, seconds - watch:spent())
end

---@private
function Runner:is_running()
  return not self.stopped and not self.event.cancelled
end

-- It sleeps at least until the gap after the last packet is over. The link would wait for that too,
-- but by then the step would have chosen its value, and a newer one may come meanwhile.
---@private
function Runner:sleep(seconds, fd)
  self.event:wait(self.changed and 0 or math.min(seconds, ZONE_CHECK), fd)
  while self:is_running() and runtime.now() < self.sender.ready_at do
    self.event:wait(self.sender.ready_at - runtime.now())
  end
end

---Runs until `stop`.
---@param step? fun(): number does a tool's own work around `Runner:step`, and returns as that does
---@param fd? integer it also steps once this is readable
function Runner:run(step, fd)
  self.event = Event.new()
  while self:is_running() do
    self.changed = false
    local seconds = (step or Runner.step)(self)
    if self:is_running() then
      self:sleep(seconds, fd)
    end
  end
  self.event:close()
  self.event = nil
  self.stopped = false
end

---Makes `run` return, after its step.
function Runner:stop()
  self.stopped = true
  self:wake()
end

---As `stop`, for good, and with no packet but the one in flight.
function Runner:cancel()
  self.sender:cancel()
  self:stop()
end

---Has the next step send, even if the sign should have that value already.
function Runner:resend()
  self.sender:resend()
  self:wake()
end

---Has the next step send, even if the sign is failing and its next try is not due.
function Runner:retry_now()
  self.sender:retry_now()
  self:wake()
end

---@return sign.Problem? failure while the sign or its port fails
function Runner:failure()
  return self.sender:failure()
end

---@return sign.Problem? problem while a function fails, or a value has gone bad
function Runner:problem()
  return self.layers:problem() or self.planner.errors.latest
end

---@return sign.Showing? showing what the last step chose, or the newer value that it sent instead
---@return boolean is_delivered whether the sign has it
function Runner:current()
  local showing = self.showing
  return showing, showing ~= nil and self.sender:has_sent(showing.plan)
end

---@param elapsed number
---@return number time as from os.time(); only after the first step
function Runner:timestamp(elapsed)
  return self.watch:timestamp(elapsed)
end

return Runner
