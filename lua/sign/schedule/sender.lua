-- Keeps a sign showing a plan: sends on a change, refreshes, backs off, watches the port, and sets
-- the sign's clock.
local calendar = require "sign.schedule.calendar"
local device_base = require "sign.device"
local ErrorLog = require "sign.schedule.error_log"
local monitor = require "sign.io.monitor"
local retry = require "sign.io.retry"
local runtime = require "sign.runtime"

local FIRST_BACK_OFF, LAST_BACK_OFF = 1, 60
local FIRST_CHECK, LAST_CHECK = 0.5, 5 -- between looks at a port that cannot wake us

---Its times are on the runner's elapsed time.
---@class sign.Sender
---@field private errors sign.ErrorLog
---@field ready_at number when the gap after the last packet ends, on the clock of `runtime.now`
---@field private device sign.Device
---@field private options sign.RunnerSettings
---@field private shown? string the key of what the sign is known to show
---@field private refresh_at number
---@field private sync_at number
---@field private retry_at? number
---@field private back_off? number
---@field private command? sign.Command while one is under way
---@field private is_cancelled? boolean
---@field private link? sign.Link that of the last packet, while all is well
---@field private losses? integer the link's count at that time
---@field private check_at? number when to look at the port again
---@field private check_interval number
---@field private may_drop? boolean a device server may yet turn us away
---@field private was_dropped? boolean it has, so a packet that it seems to take is no recovery yet
local Sender = {}
Sender.__index = Sender

---@param device sign.Device
---@param options sign.RunnerSettings
---@param earlier? sign.Sender the one that it replaces, whose failure it takes over
---@return sign.Sender
function Sender.new(device, options, earlier)
  if earlier then
    earlier:cancel()
  end
  return setmetatable({
    device = device,
    options = options,
    errors = earlier and earlier.errors
      or ErrorLog.new(options.label, "sending works again", options.on_error),
    ready_at = -math.huge,
    refresh_at = math.huge,
    sync_at = options.sync_clock and 0 or math.huge,
  }, Sender)
end

---It begins no further attempt, and reports nothing more.
function Sender:cancel()
  self.is_cancelled = true
  if self.command then
    self.command.is_cancelled = true
  end
end

---Ends a back-off.
function Sender:retry_now()
  if self.retry_at then
    self.retry_at = 0
  end
end

---@return sign.Problem? failure while the sign or its port fails
function Sender:failure()
  return self.errors.latest
end

function Sender:resend()
  self.shown = nil
end

---@param plan sign.Plan
---@return boolean
function Sender:has_sent(plan)
  return plan.key == self.shown
end

---@private
function Sender:fail(watch, message, code)
  local least = math.max(FIRST_BACK_OFF, retry.least_back_off(self.device))
  self.back_off = math.min(math.max(least, (self.back_off or 0) * 2), LAST_BACK_OFF)
  self.retry_at = watch.elapsed + watch:spent() + self.back_off
  self.shown = nil
  self.link = nil
  self.check_at = nil
  self.errors:report(message, code)
end

-- A sign whose port was lost may have lost power, and its clock with that.
---@private
---@return string? cause if the port has been lost since the last call
function Sender:take_loss()
  local losses, cause = monitor.losses(self.link)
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
function Sender:check_port(watch, event)
  local must_poll, may_drop = monitor.inspect(self.link, event)
  local cause = self:take_loss()
  if cause then
    self.was_dropped = self.may_drop
    self:fail(watch, self.device.label .. ": " .. cause, "io")
    return
  end
  self.may_drop = may_drop
  self.was_dropped = self.was_dropped and may_drop
  self.check_at = nil
  if must_poll then
    self.check_at = watch.elapsed + watch:spent() + self.check_interval
  end
  self.check_interval = math.min(self.check_interval * 2, LAST_CHECK)
  if not self.was_dropped then
    self.back_off = nil
    self.errors:clear()
  end
end

---@private
---@param newest_plan fun(): sign.Plan is asked again as each attempt leaves
---@return {plan: sign.Plan, bytes: string, delay: number}? sent the delay is from the stopwatch's reading
---@return string? message
---@return sign.Code? code
function Sender:transmit(watch, newest_plan)
  local sent = {}
  local function compose()
    local plan = newest_plan()
    local delay = watch:spent()
    local bytes = plan.bytes
    local message, code
    if not bytes and self.device.codec then
      bytes, message, code = plan.encode(watch.now + delay)
    end
    if bytes then
      sent.plan = plan
      sent.bytes = bytes
      sent.delay = delay
    end
    return bytes, message, code
  end
  local bytes, message, code = compose()
  if not bytes or self.is_cancelled then
    return nil, message, code
  end
  self.command = {
    bytes = bytes,
    compose = compose,
    has_no_wait_limit = true,
    is_last_attempt = self.back_off ~= nil, -- the back-off does the retrying
  }
  local answer, failure, failure_code = device_base.transmit(self.device, self.command)
  self.command = nil
  if not answer then
    return nil, failure, failure_code
  end
  return sent
end

---@private
function Sender:send(watch, newest_plan, is_content)
  local sent, message, code = self:transmit(watch, newest_plan)
  if not sent then
    if not self.is_cancelled then
      self:fail(watch, message, code)
    end
    return nil
  elseif self.link then
    self:take_loss() -- the command found that out, and got through all the same
  end
  self.link = self.device.link
  self.losses = self.link and monitor.losses(self.link)
  self.check_interval = FIRST_CHECK
  self.ready_at = runtime.now() + self.device.settings.gap_after_ack
  if self.options.on_sent then
    self.options.on_sent(sent.bytes, is_content)
  end
  return sent
end

---@private
function Sender:sync_clock(watch)
  if watch.elapsed < self.sync_at then
    return true
  end
  local function clock_plan()
    return {
      encode = function(now)
        return self.device:encode("set_clock", now)
      end,
    }
  end
  -- Where the clock is a value to show, setting it would replace whatever else is shown.
  if not self.device.family.plan then
    local sent = self:send(watch, clock_plan, false)
    if not sent then
      return false
    end
  end
  self.sync_at = watch.elapsed + calendar.DAY
  return true
end

-- A clock that is shown starts its minute when it is set, so it is refreshed on the minute.
---@private
function Sender:clock_refresh_at(watch, delay)
  local refresh = self.options.refresh
  if self.options.sync_clock and (watch.now + delay) % 60 >= 2 then
    refresh = delay -- it was set off the minute, so the very next one corrects it
  end
  if refresh == math.huge then
    return math.huge
  end
  local to_minute = -(watch.now + refresh) % 60
  return watch.elapsed + refresh + to_minute
end

---@private
function Sender:show(showing, watch)
  if showing.plan.key == self.shown and watch.elapsed < self.refresh_at then
    return true
  end
  local function newest_plan() -- it may wait long for its turn
    local layer = showing.layers and showing.layers:get(showing.layer.name)
    if layer and layer.plan and not self.is_cancelled then
      showing.layer = layer
      showing.value = layer.value
      showing.plan = layer.plan
    end
    return showing.plan
  end
  local sent = self:send(watch, newest_plan, true)
  if not sent then
    return false
  end
  self.shown = sent.plan.key
  if sent.plan.is_clock then
    self.refresh_at = self:clock_refresh_at(watch, sent.delay)
  else
    self.refresh_at = watch.elapsed + self.options.refresh
  end
  return true
end

---@private
function Sender:follow_clock(plan, watch, clock_changed)
  if clock_changed and self.options.sync_clock then
    self.sync_at = 0
  end
  if plan.is_clock and (clock_changed or watch.elapsed >= self.sync_at) then
    self.shown = nil
  end
end

---@private
function Sender:send_what_is_due(showing, watch, event)
  if not self:sync_clock(watch) then
    return
  end
  if not self:show(showing, watch) then
    return
  end
  self.retry_at = nil
  if self.link and not self.is_cancelled then
    self:check_port(watch, event)
  end
end

---@param showing sign.Showing
---@param watch sign.Stopwatch
---@param clock_changed boolean
---@param event? sign.Event on which the runner will sleep
---@return number due when it next needs to be called
function Sender:update(showing, watch, clock_changed, event)
  self:follow_clock(showing.plan, watch, clock_changed)
  if watch.elapsed >= (self.retry_at or 0) then
    self:send_what_is_due(showing, watch, event)
  end
  return self.retry_at or math.min(self.refresh_at, self.sync_at, self.check_at or math.huge)
end

return Sender
