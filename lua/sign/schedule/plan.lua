-- From a value to what a device must send for it.
local check = require "sign.check"
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"

---@class sign.Plan
---@field key string the same for as long as the sign needs nothing new
---@field bytes fun(now: number): string?, string?, sign.Code? what to send at that moment
---@field is_clock? boolean sending it sets the sign's clock
---@field ends_at? integer when its countdown reaches zero

local plan = {}

---@param device sign.Device
---@param value any no schedule and no function; nil is blank
---@param started number when its window began, as from os.time()
---@return sign.Plan? plan
---@return string? message
---@return sign.Code? code
function plan.new(device, value, started)
  if type(value) == "table" and getmetatable(value) ~= core.Message then
    local plan_for = device.family.plan
      or check.fail(value, "the value to show", "one that this sign takes")
    return plan_for(device, value, started)
  end
  local bytes, message, code = device:encode(value == nil and "clear" or "show", value)
  return bytes and {
    key = bytes,
    bytes = function()
      return bytes
    end,
  },
    message,
    code
end

---Whether the sign can show a value, and all that it holds but for functions.
---@param device sign.Device
---@param values sign.Value
---@return true? showable
---@return string? message
---@return sign.Code? code
function plan.try_all(device, values)
  if type(values) == "string" or type(values) == "number" then -- as nearly all that is fed
    local bytes, message, code = device:encode("show", values)
    return bytes and true, message, code
  end
  evaluate.check_depth(values, 0)
  local result = { true }
  evaluate.walk(values, function(value)
    if result[1] and type(value) ~= "function" and not evaluate.is_schedule(value) then
      result = { plan.new(device, value, 0) }
    end
  end)
  return result[1] and true, result[2], result[3]
end

return plan
