-- From a value to what a device must send for it.
local check = require "sign.check"
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"
local times = require "sign.times"

---It has `bytes`, or `encode` if they depend on the time.
---@class sign.Plan
---@field key string the same for as long as the sign needs nothing new
---@field bytes? string
---@field encode? fun(now: number): string?, string?, sign.Code? what to send at that moment
---@field is_clock? boolean sending it sets the sign's clock
---@field is_timer? boolean
---@field ends_at? integer when its countdown reaches zero, unless it is paused

local plan = {}

---@param device sign.Device
---@param value any no schedule and no function; nil is blank
---@param started number when its timer began, as from os.time()
---@param paused_at? number when that was paused
---@return sign.Plan? plan
---@return string? message
---@return sign.Code? code
function plan.new(device, value, started, paused_at)
  if type(value) == "table" and getmetatable(value) ~= core.Message then
    if not device.family.plan then
      check.fail(value, "the value to show", "one that this sign takes")
    end
    return device.family.plan(device, value, started, paused_at)
  end
  local bytes, message, code = device:encode(value == nil and "clear" or "show", value)
  if not bytes then
    return nil, message, code
  end
  return { key = bytes, bytes = bytes }
end

---Whether the sign can show a value, and all that it holds but for functions.
---@param device sign.Device
---@param values sign.Value
---@return sign.Plan|true? showable the plan, if it is a single value
---@return string? message
---@return sign.Code? code
function plan.try_all(device, values)
  if type(values) == "function" then
    return true
  elseif not evaluate.is_schedule(values) then
    return plan.new(device, values, 0)
  end
  evaluate.check_depth(values, 0)
  local message, code
  evaluate.walk(values, function(value)
    if not message and type(value) ~= "function" and not evaluate.is_schedule(value) then
      message, code = select(2, plan.new(device, value, 0))
    end
  end)
  if message then
    return nil, message, code
  end
  return true
end

---@param made sign.Plan
---@param moment? sign.Moment
---@return string? bytes what to send for it at that moment
function plan.bytes(made, moment)
  return made.bytes or (made.encode(times.timestamp(moment)))
end

---@param showable sign.Plan|true as `try_all` gave it
---@return sign.Plan? plan if those bytes will always do
function plan.if_fixed(showable)
  return showable ~= true and showable.bytes and showable or nil
end

return plan
