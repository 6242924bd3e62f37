-- One `string.format` directive, with the same result on every Lua.
local check = require "sign.check"
local core = require "sign.core"

local directive = {}

local NOT_FINITE = "cannot show an infinite number or a NaN"

local function has_tostring(value)
  local metatable = getmetatable(value)
  return type(metatable) == "table" and metatable.__tostring ~= nil
end

-- Each returns the value to format, or nil and a problem with the data.

local function as_string(value, what)
  if type(value) == "number" then
    return core.numeral(value), NOT_FINITE
  elseif type(value) ~= "string" and type(value) ~= "boolean" and not has_tostring(value) then
    check.fail(value, what, "a string or a number")
  end
  return tostring(value)
end

local function as_number(value, what)
  if type(value) ~= "number" and type(value) ~= "string" then
    check.fail(value, what, "a number")
  end
  local number = tonumber(value)
  if not number then
    return nil, ("%s is no number: %s"):format(what, core.describe(value))
  end
  return core.numeral(number) and number, NOT_FINITE
end

local function as_integer(value, what)
  local number, problem = as_number(value, what)
  if number and (number % 1 ~= 0 or math.abs(number) >= 2 ^ 63) then
    return nil, ("%s is no whole number: %s"):format(what, core.numeral(number))
  end
  return number, problem
end

local CONVERSIONS = {}
for letters, convert in pairs { sq = as_string, cdiouxX = as_integer, eEfgG = as_number } do
  for letter in letters:gmatch(".") do
    CONVERSIONS[letter] = convert
  end
end

---@param template string
---@param at integer where the "%" is
---@param arguments {used: integer, [integer]: any}
---@return string? text
---@return integer|string after where the template goes on, or the problem
function directive.expand(template, at, arguments)
  local spec, letter, after = template:match("^(%%[-+ #0]*%d?%d?%.?%d?%d?(.?))()", at)
  local bad = ('%s is no directive; write "%%%%" to show a "%%"'):format(core.describe(spec))
  if spec == "%%" then
    return "%", after
  elseif not CONVERSIONS[letter] then
    return nil, bad
  end
  arguments.used = arguments.used + 1
  local what = ("markup argument %d (for %s)"):format(arguments.used, core.describe(spec))
  local value, problem = CONVERSIONS[letter](arguments[arguments.used], what)
  if value == nil then
    return nil, problem
  elseif spec == "%s" or (type(value) == "string" and value:find("%z")) then
    return value, after -- Lua 5.1 would cut it at a zero byte, which the encoder must see
  end
  local formatted, text = pcall(string.format, spec, value)
  return formatted and text or nil, formatted and after or bad
end

return directive
