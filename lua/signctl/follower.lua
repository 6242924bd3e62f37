-- Hands the newest line to a schedule's runner, which resends and retries. Each line is an alert
-- over an empty schedule, so the sign goes blank when one runs out.
local exit = require "signctl.exit"
local intercept = require "signctl.intercept"
local progress = require "signctl.progress"
local runtime = require "sign.runtime"
local sign = require "sign"
local terminal = require "signctl.terminal"

local REST_AFTER_FAILURE = 1.01

---@class signctl.Follower
---@field private device sign.Device
---@field private runner sign.Runner
---@field private stale? number
---@field private newest? sign.Content until the runner is given it
---@field private alert? sign.Alert
---@field private failure? string the last one that was reported
---@field private ready_at number
local Follower = {}
Follower.__index = Follower

---@private
function Follower:report(failure)
  if failure ~= self.failure then
    terminal.complain(failure or tostring(self.device) .. ": working again")
  end
  self.failure = failure
  -- The link would wait out the gap too, but with a value that is growing old.
  local rest = failure and REST_AFTER_FAILURE or self.device.settings.gap_after_ack
  self.ready_at = runtime.now() + rest
end

---@param device sign.Device
---@param refresh? number|false
---@param stale? number|false
---@return signctl.Follower
function Follower.new(device, refresh, stale)
  local self = { device = device, stale = stale or nil, ready_at = -math.huge }
  local watched = intercept(device, function(command)
    local sent, message, code = progress.send(device, "send", command.bytes)
    if sent then
      self:report(nil)
    end
    return sent, message, code
  end)
  self.runner = sign.schedule():on(watched, {
    refresh = refresh,
    on_error = function(message)
      self:report(message)
    end,
  })
  return setmetatable(self, Follower)
end

---Makes this the value to send next, if the sign can show it.
---@param value sign.Content
---@return true? accepted
---@return string? message
function Follower:offer(value)
  local bytes, message = self.device:encode("show", value)
  self.newest = bytes and value or self.newest
  return bytes and true, message
end

---@private
function Follower:step_runner()
  if self.newest then
    if self.alert then
      self.alert:cancel()
    end
    self.alert, self.newest = self.runner:alert(self.newest, { seconds = self.stale }), nil
  end
  -- Before the first line, the runner would blank the sign.
  return self.alert and self.runner:step() or math.huge
end

---Sends what is due.
---@return number seconds until it should be called again
function Follower:step()
  local rest = self.ready_at - runtime.now()
  return rest > 0 and rest or self:step_runner()
end

---Makes a last attempt at what is still to be sent.
---@return integer? status if that failed
function Follower:finish()
  if self.newest or self.failure then
    self.runner.sender:retry_now()
    runtime.wait_until(self.ready_at)
    self:step_runner()
  end
  return self.failure and exit.FAILED
end

return Follower
