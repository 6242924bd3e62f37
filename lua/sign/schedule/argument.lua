-- Checks on what schedules and alerts are given. Each raises at the user's line.
local check = require "sign.check"
local core = require "sign.core"

local argument = {}

---@param value any
---@return number
function argument.priority(value)
  if value ~= nil and (type(value) ~= "number" or value ~= value) then
    check.fail(value, "priority", "a number")
  end
  return value or 0
end

local VALUE_TYPES = { string = true, number = true, table = true, ["function"] = true }

---@generic T
---@param value T
---@param message? any what came after it, which is the reason if it is nil
---@return T
function argument.value(value, message)
  if value == nil and type(message) == "string" then
    core.raise(message)
  elseif not (VALUE_TYPES[type(value)] or getmetatable(value) == core.Image) or value ~= value then
    check.fail(value, "the value", "something to show, a schedule or a function")
  end
  return value
end

return argument
