-- Checks on arguments. Each raises at the user's line.
local core = require "sign.core"

local check = {}

---@param value any
---@param what string
---@param expected string
function check.fail(value, what, expected)
  core.raise(("%s must be %s, not %s"):format(what, expected, core.describe(value)))
end

---@generic T
---@param value T
---@param what string
---@param expected type
---@return T
function check.type(value, what, expected)
  if type(value) ~= expected then
    check.fail(value, what, expected == "boolean" and "true or false" or "a " .. expected)
  end
  return value
end

---Returns a function that raises unless it is given an object of the class, and returns that.
---@param metatable table
---@param noun string
---@return fun(self: any): any
function check.method_of(metatable, noun)
  return function(self)
    if getmetatable(self) ~= metatable then
      core.raise(("call this method with a colon: %s:method(...)"):format(noun))
    end
    return self
  end
end

check.seconds = core.check_seconds

---@param value any
---@param what string
---@return number
function check.positive_seconds(value, what)
  if check.seconds(value, what) == 0 then
    check.fail(value, what, "more than 0 seconds")
  end
  return value
end

---Returns what the table holds under the name.
---@generic T
---@param name any
---@param what string
---@param known table<string, T>
---@return T
function check.name(name, what, known)
  if type(name) ~= "string" then
    check.fail(name, what, "a name")
  end
  if not known[name] then
    core.raise(core.unknown(name, what, known))
  end
  return known[name]
end

return check
