-- Keeps a sign showing a plan: sends on a change, refreshes, backs off, and sets its clock.
local calendar = require "sign.schedule.calendar"
local device_base = require "sign.device"
local Trouble = require "sign.schedule.trouble"

local FIRST_BACK_OFF, LAST_BACK_OFF = 1, 60
local FIRST_LOOK = 0.5
local DROPPED = "the server dropped the connection, perhaps with the packet unread"

---Its times are on the runner's elapsed time.
---@class sign.Sender
---@field private device sign.Device
---@field private options sign.RunnerOptions
---@field trouble sign.Trouble
---@field private shown? string the key of what the sign is known to show
---@field private refresh_at number
---@field private sync_at number
---@field private failed_at? number
---@field private retry_at? number
---@field private back_off? number
---@field private look_at? number when to see whether the server has dropped us
---@field private look_after? number
---@field private drops? integer the link's count at the last look
---@field private was_dropped? boolean so a packet that it seems to take is no recovery yet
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

---Cuts a back-off down to the shortest.
function Sender:hurry()
  self.retry_at = self.retry_at and self.failed_at + FIRST_BACK_OFF
end

---@private
function Sender:fail(watch, message, code)
  self.back_off = math.min(self.back_off and self.back_off * 2 or FIRST_BACK_OFF, LAST_BACK_OFF)
  self.shown, self.failed_at, self.look_at = nil, watch.elapsed + watch:spent(), nil
  self.retry_at = self.failed_at + self.back_off
  self.trouble:report(message, code)
end

-- A device server may drop us, with a packet unread, long after it seemed to take that. So look at
-- the connection a few times, less and less often.
---@private
function Sender:look_for_drop(watch, has_just_sent)
  local link = self.device.link
  local drops, may_drop = self.drops, false
  if link then
    drops, may_drop = link:count_drops()
  end
  local is_dropped = self.look_at and drops ~= self.drops
  if is_dropped and self.options.sync_clock then
    self.sync_at = 0
  end
  if is_dropped and not has_just_sent then
    self.was_dropped = true
    return self:fail(watch, self.device.label .. ": " .. DROPPED, "io")
  end
  self.drops, self.look_after = drops, has_just_sent and FIRST_LOOK or self.look_after * 2
  self.look_at = may_drop and watch.elapsed + watch:spent() + self.look_after or nil
  self.was_dropped = self.was_dropped and may_drop
  if not self.was_dropped then
    self.trouble:clear()
  end
end

---@private
---@param encode fun(now: number): string?, string?, sign.Code?
---@return number? delay from the stopwatch's reading to the packet's leaving, if it was sent
function Sender:send(watch, encode)
  local delay
  local sent, message, code = device_base.deliver_fresh(self.device, function()
    delay = watch:spent()
    return encode(watch.now + delay)
  end)
  if not sent then
    self:fail(watch, message, code)
  else
    self:look_for_drop(watch, true)
  end
  return sent and delay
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
  if watch.elapsed >= (self.look_at or math.huge) then
    self:look_for_drop(watch, false)
  end
  if watch.elapsed >= (self.retry_at or 0) and self:sync(watch) and self:show(plan, watch) then
    self.retry_at, self.back_off = nil, self.was_dropped and self.back_off or nil
  end
  return self.retry_at
    or math.min(plan and self.refresh_at or math.huge, self.sync_at, self.look_at or math.huge)
end

return Sender
