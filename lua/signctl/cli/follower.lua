-- `signctl show -`: hands the newest line to a runner, which resends and retries. The line is the
-- runner's one layer, so the sign goes blank when that runs out.
local exit = require "signctl.exit"
local Layer = require "sign.schedule.layer"
local plan = require "sign.schedule.plan"
local progress = require "signctl.cli.progress"
local Runner = require "sign.schedule.runner"
local runner_options = require "sign.schedule.options"
local terminal = require "signctl.terminal"

---@class signctl.Follower
---@field private device sign.Device
---@field private runner sign.CoreRunner
---@field private stale? number
---@field private has_line? boolean before the first, the runner would blank the sign
---@field private reported? string the failure that was reported last
local Follower = {}
Follower.__index = Follower

---@param device sign.Device
---@param refresh? number|false
---@param stale? number|false
---@return signctl.Follower
function Follower.new(device, refresh, stale)
  local settings = runner_options(device, { refresh = refresh, on_error = function() end })
  local self = { device = device, runner = Runner.new(device, settings), stale = stale or nil }
  return setmetatable(self, Follower)
end

---Makes this the value to send next, if the sign can show it.
---@param value sign.Content
---@return true? accepted
---@return string? message
function Follower:offer(value)
  local made, message = plan.new(self.device, value, 0)
  if not made then
    return nil, message
  end
  self.runner:remove("line")
  self.runner:put(Layer.new { name = "line", priority = 0, plan = made, seconds = self.stale })
  self.has_line = true
  return true
end

local function report(self)
  local failure = self.runner:failure()
  local cause = failure and failure.cause
  if cause ~= self.reported then
    terminal.complain(failure and failure.message or tostring(self.device) .. ": working again")
  end
  self.reported = cause
end

---Sends what is due.
---@return number seconds until it should be called again
function Follower:step()
  if not self.has_line then
    return math.huge
  end
  local seconds = progress.during(progress.describe_wait, function()
    return self.runner:step()
  end)
  report(self)
  return seconds
end

---Follows the input to its end, and then makes a last attempt at what is still to be sent.
---@param input signctl.Input
---@param on_line fun(line: string|false, number: integer)
---@return integer? status if that attempt failed
function Follower:run(input, on_line)
  self.runner:run(function()
    input:read(on_line)
    if input.ended then
      self.runner:retry_now()
      self.runner:stop()
    end
    return self:step()
  end, input.FD)
  return self.runner:failure() and exit.FAILED
end

return Follower
