-- `signctl show -`: hands the newest line to a runner, which resends and retries. Below the line's
-- layer is a blank one, which shows once the line is stale.
local exit = require "signctl.exit"
local Layer = require "sign.schedule.layer"
local progress = require "signctl.cli.progress"
local Runner = require "sign.schedule.runner"
local runner_options = require "sign.schedule.options"
local terminal = require "signctl.terminal"

---@class signctl.Follower
---@field private device sign.Device
---@field private runner sign.CoreRunner
---@field private stale? number
---@field private show_options? table
---@field private has_line? boolean before the first, the runner would blank the sign
---@field private reported? string the failure that was reported last
local Follower = {}
Follower.__index = Follower

local function plan_for(bytes)
  return { key = bytes, bytes = bytes }
end

local function encode_blank(device, show_options)
  if show_options then
    return device:encode("show", "", show_options) -- `clear` would blank another slot
  end
  return device:encode("clear")
end

---It ends the command if the sign refuses `show_options`, which go with each value.
---@param device sign.Device
---@param options {refresh?: number|false, stale?: number|false, show_options?: table}
---@return signctl.Follower
function Follower.new(device, options)
  local blank = exit.unless(encode_blank(device, options.show_options))
  local settings = runner_options(device, { refresh = options.refresh, on_error = function() end })
  local runner = Runner.new(device, settings)
  runner:put(Layer.new { name = "blank", priority = 0, plan = plan_for(blank) })
  return setmetatable({
    device = device,
    runner = runner,
    stale = options.stale or nil,
    show_options = options.show_options,
  }, Follower)
end

---Makes this the value to send next, if the sign can show it.
---@param value sign.Content
---@return true? accepted
---@return string? message
function Follower:offer(value)
  local bytes, message = self.device:encode("show", value, self.show_options)
  if not bytes then
    return nil, message
  end
  self.runner:remove("line")
  self.runner:put(
    Layer.new { name = "line", priority = 1, plan = plan_for(bytes), seconds = self.stale }
  )
  self.has_line = true
  return true
end

---@private
function Follower:report()
  local failure = self.runner:failure()
  local cause = failure and failure.cause
  if cause ~= self.reported then
    terminal.complain(failure and failure.message or tostring(self.device) .. ": working again")
    if failure and failure.code == "busy" then
      terminal.say(exit.BUSY_ADVICE)
    end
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
  self:report()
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
  if self.runner:failure() then
    return exit.FAILED
  end
end

return Follower
