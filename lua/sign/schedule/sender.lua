-- Keeps a sign showing a plan: sends on a change, refreshes, backs off, and sets its clock.
local calendar = require "sign.schedule.calendar"
local Trouble = require "sign.schedule.trouble"

local FIRST_BACK_OFF, LAST_BACK_OFF = 1, 60

---Its times are on the runner's elapsed time.
---@class sign.Sender
---@field private device sign.Device
---@field private options sign.RunnerOptions
---@field private trouble sign.Trouble
---@field private shown? string the key of what the sign is known to show
---@field private refresh_at number
---@field private sync_at number
---@field private failed_at? number
---@field private retry_at? number
---@field private back_off? number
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
function Sender:send(watch, ...)
  local sent, message, code = self.device:send(...)
  if sent then
    self.trouble:clear()
    return true
  end
  self.back_off = math.min(self.back_off and self.back_off * 2 or FIRST_BACK_OFF, LAST_BACK_OFF)
  self.shown, self.failed_at = nil, watch.elapsed + watch:spent()
  self.retry_at = self.failed_at + self.back_off
  self.trouble:report(message, code)
  return false
end

---@private
function Sender:sync(watch)
  if watch.elapsed < self.sync_at then
    return true
  end
  local device = self.device
  -- Where the clock is a value to show, setting it would replace whatever else is shown.
  if
    not device.family.plan
    and not self:send(watch, device:encode("set_clock", watch.now + watch:spent()))
  then
    return false
  end
  self.sync_at = watch.elapsed + calendar.DAY
  return true
end

---@private
function Sender:show(plan, watch)
  if not plan or plan.key == self.shown and watch.elapsed < self.refresh_at then
    return true
  elseif not self:send(watch, plan.bytes(watch.now + watch:spent())) then
    return false
  end
  local is_inexact = plan.is_clock and self.options.sync_clock and watch.now % 60 >= 2
  local refresh = is_inexact and 0 or self.options.refresh
  -- Such a clock starts its minute when it is set, so it is exact only if that is on the minute.
  local to_minute = plan.is_clock and refresh < math.huge and -(watch.now + refresh) % 60 or 0
  self.shown, self.refresh_at = plan.key, watch.elapsed + refresh + to_minute
  return true
end

---@param plan? sign.Plan none leaves the sign as it is
---@param watch sign.Stopwatch
---@param clock_changed boolean
---@return number due when it next needs to be called
function Sender:update(plan, watch, clock_changed)
  if clock_changed and self.options.sync_clock then
    self.sync_at = 0
  end
  if plan and plan.is_clock and (clock_changed or watch.elapsed >= self.sync_at) then
    self.shown = nil
  end
  if watch.elapsed >= (self.retry_at or 0) and self:sync(watch) and self:show(plan, watch) then
    self.retry_at, self.back_off = nil, nil
  end
  return self.retry_at or math.min(plan and self.refresh_at or math.huge, self.sync_at)
end

return Sender
