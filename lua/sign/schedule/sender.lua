-- Keeps a sign showing a plan: sends on a change, refreshes, backs off, and sets its clock.
local calendar = require "sign.schedule.calendar"
local device_base = require "sign.device"
local Trouble = require "sign.schedule.trouble"

local FIRST_BACK_OFF, LAST_BACK_OFF = 1, 60
local FIRST_CHECK, LAST_CHECK = 0.5, 5 -- between looks at a port that cannot wake us

---Its times are on the runner's elapsed time.
---@class sign.Sender
---@field private device sign.Device
---@field private options sign.RunnerOptions
---@field trouble sign.Trouble
---@field private shown? string the key of what the sign is known to show
---@field private refresh_at number
---@field private sync_at number
---@field bell? sign.Bell on which its runner sleeps
---@field private retry_at? number
---@field private back_off? number
---@field private link? sign.Link that of the last packet, while all is well
---@field private losses? integer the link's count at that time
---@field private check_at? number when to look at the port again
---@field private check_interval number
---@field private may_drop? boolean a device server may yet turn us away
---@field private was_dropped? boolean it has, so a packet that it seems to take is no recovery yet
local Sender = {}
Sender.__index = Sender

---@param device sign.Device
---@param options sign.RunnerOptions with the defaults filled in
---@return sign.Sender
function Sender.new(device, options)
  local sender = { device = device, options = options, refresh_at = math.huge }
  sender.trouble = Trouble.new(device, options, "sending works again")
  sender.sync_at = options.sync_clock and 0 or math.huge
  return setmetatable(sender, Sender)
end

---Ends a back-off.
function Sender:retry_now()
  self.retry_at = self.retry_at and 0
end

---@private
function Sender:fail(watch, message, code)
  self.back_off = math.min(self.back_off and self.back_off * 2 or FIRST_BACK_OFF, LAST_BACK_OFF)
  self.retry_at = watch.elapsed + watch:spent() + self.back_off
  self.shown = nil
  self.link = nil
  self.check_at = nil
  -- Only the first failure has several attempts, and is no other cause for that.
  self.trouble:report((message:gsub(" %(%d+ attempts%)", "")), code)
end

-- A sign whose port was lost may have lost power, and its clock with that.
---@private
---@return string? cause if the port has been lost since the last call
function Sender:take_loss()
  local losses, cause = self.link:losses()
  if losses == self.losses then
    return nil
  end
  self.losses = losses
  if self.options.sync_clock then
    self.sync_at = 0
  end
  return cause
end

---@private
function Sender:check_port(watch)
  local must_poll, may_drop = self.link:inspect(self.bell)
  local cause = self:take_loss()
  if cause then
    self.was_dropped = self.may_drop
    return self:fail(watch, self.device.label .. ": " .. cause, "io")
  end
  self.may_drop = may_drop
  self.was_dropped = self.was_dropped and may_drop
  self.check_at = must_poll and watch.elapsed + watch:spent() + self.check_interval or nil
  self.check_interval = math.min(self.check_interval * 2, LAST_CHECK)
  if not self.was_dropped then
    self.back_off = nil
    self.trouble:clear()
  end
end

---@private
---@param encode fun(now: number): string?, string?, sign.Code?
---@return number? delay from the stopwatch's reading to the packet's leaving, if it was sent
function Sender:send(watch, encode)
  local device, delay = self.device, nil
  local function compose()
    delay = watch:spent()
    return device.codec and encode(watch.now + delay)
  end
  local sent, message, code = compose()
  if sent then
    local command = { bytes = sent, compose = compose, is_patient = true }
    command.is_last_attempt = self.back_off ~= nil -- the back-off does the retrying
    sent, message, code = (device.transmit or device_base.transmit)(device, command)
  end
  if not sent then
    self:fail(watch, message, code)
    return nil
  elseif self.link then
    self:take_loss() -- the command found that out, and got through all the same
  end
  self.link = device.link
  self.losses = self.link and self.link:losses()
  self.check_interval = FIRST_CHECK
  return delay
end

---@private
function Sender:sync(watch)
  local device = self.device
  local function set_clock(now)
    return device:encode("set_clock", now)
  end
  if watch.elapsed < self.sync_at then
    return true
  -- Where the clock is a value to show, setting it would replace whatever else is shown.
  elseif not device.family.plan and not self:send(watch, set_clock) then
    return false
  end
  self.sync_at = watch.elapsed + calendar.DAY
  return true
end

---@private
function Sender:show(plan, watch)
  if not plan or plan.key == self.shown and watch.elapsed < self.refresh_at then
    return true
  end
  local delay = self:send(watch, plan.bytes)
  if not delay then
    return false
  end
  local is_inexact = plan.is_clock and self.options.sync_clock and (watch.now + delay) % 60 >= 2
  local refresh = is_inexact and delay or self.options.refresh
  -- Such a clock starts its minute when it is set, so it is exact only if that is on the minute.
  local to_minute = plan.is_clock and refresh < math.huge and -(watch.now + refresh) % 60 or 0
  self.shown, self.refresh_at = plan.key, watch.elapsed + refresh + to_minute
  return true
end

---@private
function Sender:mind_clock(plan, watch, clock_changed)
  if clock_changed and self.options.sync_clock then
    self.sync_at = 0
  end
  if plan and plan.is_clock and (clock_changed or watch.elapsed >= self.sync_at) then
    self.shown = nil
  end
end

---@param plan? sign.Plan none leaves the sign as it is
---@param watch sign.Stopwatch
---@param clock_changed boolean
---@return number due when it next needs to be called
function Sender:update(plan, watch, clock_changed)
  self:mind_clock(plan, watch, clock_changed)
  if watch.elapsed >= (self.retry_at or 0) and self:sync(watch) and self:show(plan, watch) then
    self.retry_at = nil
    if self.link then
      self:check_port(watch)
    else
      self.back_off = nil
      self.trouble:clear()
    end
  end
  return self.retry_at
    or math.min(plan and self.refresh_at or math.huge, self.sync_at, self.check_at or math.huge)
end

return Sender
