-- From what a followed topic or file holds to a value.
local core = require "sign.core"
local json = require "signctl.json"
local sign = require "sign"

local payload = { SIZE_LIMIT = 65536, TOO_LONG = "the message is longer than 64 KiB" }

local SCALARS = { string = true, number = true, boolean = true }

local function pick(text, field)
  local value, message, code = sign.read_value(text)
  if value then
    value, message, code = json.decode(text)
  end
  if message then
    return nil, message, code
  end
  for key in field:gmatch("[^.]+") do
    local object = type(value) == "table" and value or {}
    value = object[object[1] ~= nil and key:find("^%d+$") and key + 1 or key]
  end
  if not SCALARS[type(value)] then
    local found = type(value) == "table" and "a list or an object" or value and "null" or "missing"
    return nil, ("there is no value: the field %s is %s"):format(field, found), "invalid"
  end
  return value
end

-- A function compares numbers, so for it "0.0" is one too.
local function read_for_function(text)
  local value, message, code = sign.read_value(text)
  local numeral = type(value) == "string" and core.plain_numeral(value)
  return numeral and tonumber(numeral) or value, message, code
end

---Why a payload gave no value: it lacks the field, or it says that there is none.
---@alias signctl.Lack "field"|"value"

---@param text string
---@param spec signctl.SourceSpec
---@param use "sign"|"function"|"template" what gets the value
---@param device sign.Device
---@return any value which may be false
---@return string? message
---@return sign.Code? code
---@return signctl.Lack? lack
function payload.read(text, spec, use, device)
  local value, message, code
  if spec.field then
    value, message, code = pick(text, spec.field)
  else
    value = text
  end
  if type(value) ~= "string" then
    return value, message, code
  elseif use == "function" then
    return read_for_function(value)
  end
  return sign.read_value(value, device)
end

return payload
