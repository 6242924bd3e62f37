-- Keeps a sign showing a plan: sends on a change, refreshes, backs off, and sets its clock.
local calendar = require "sign.schedule.calendar"

local FIRST_BACK_OFF, LAST_BACK_OFF = 1, 60

---Its times are on the runner's elapsed time.
---@class sign.Sender
---@field private device sign.Device
---@field private options sign.RunnerOptions
---@field private shown? string the key of what the sign is known to show
---@field private refresh_at number
---@field private sync_at number
---@field private retry_at? number
---@field private back_off? number
local Sender = {}
Sender.__index = Sender

---@param device sign.Device
---@param options sign.RunnerOptions with the defaults filled in
---@return sign.Sender
function Sender.new(device, options)
  local sender = { device = device, options = options, refresh_at = math.huge }
  sender.sync_at = options.sync_clock and 0 or math.huge
  return setmetatable(sender, Sender)
end

---Lets the next update send at once, whatever has failed.
function Sender:hurry()
  self.retry_at = self.retry_at and 0
end

---@private
function Sender:send(watch, ...)
  local sent, message, code = self.device:send(...)
  if sent then
    return true
  end
  self.back_off = math.min(self.back_off and self.back_off * 2 or FIRST_BACK_OFF, LAST_BACK_OFF)
  self.shown, self.retry_at = nil, watch.elapsed + watch:spent() + self.back_off
  self.options.on_error(message, code)
  return false
end

---@private
function Sender:sync(plan, watch)
  if watch.elapsed < self.sync_at then
    return true
  elseif self.device.family.plan then
    -- Here setting the clock means showing it, so it is set only by sending it again.
    self.shown = not (plan and plan.is_clock) and self.shown or nil
  elseif not self:send(watch, self.device:encode("set_clock", watch.now + watch:spent())) then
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
  local refresh = self.options.refresh
  -- Such a clock starts its minute when it is set, so it is exact only if that is on the minute.
  local to_minute = plan.is_clock and refresh < math.huge and -(watch.now + refresh) % 60 or 0
  self.shown, self.refresh_at = plan.key, watch.elapsed + refresh + to_minute
  return true
end

---@param plan? sign.Plan none leaves the sign as it is
---@param watch sign.Stopwatch
---@return number due when it next needs to be called
function Sender:update(plan, watch)
  if watch.jumped and self.options.sync_clock then
    self.sync_at = 0
  end
  if
    watch.elapsed >= (self.retry_at or 0)
    and self:sync(plan, watch)
    and self:show(plan, watch)
  then
    self.retry_at, self.back_off = nil, nil
  end
  return self.retry_at or math.min(plan and self.refresh_at or math.huge, self.sync_at)
end

return Sender
