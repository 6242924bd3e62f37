-- From what a followed topic or file holds to the value that is shown.
local core = require "sign.core"
local daemon = require "sign.daemon"
local encoding = require "signctl.encoding"
local files = require "signctl.files"
local json = require "signctl.site.json"
local sign = require "sign"

local source = { SIZE_LIMIT = 65536 }

local SCALARS = { string = true, number = true, boolean = true }

local function pick(text, field)
  local value, message, code = json.decode(text)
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

local function apply(format, value)
  local finished, shown, message = pcall(format, value)
  if not finished then
    return nil, "format failed: " .. tostring(shown), "invalid"
  elseif not shown then
    return nil, "format gave no value" .. (message and ": " .. tostring(message) or ""), "invalid"
  end
  return shown
end

-- A function compares numbers, so for it "0.0" is one too.
local function read_text(text, entry)
  local value, message, code = sign.read_value(text, not entry.format and entry.device or nil)
  local numeral = entry.format and type(value) == "string" and core.plain_numeral(value)
  return numeral and tonumber(numeral) or value, message, code
end

---@param text string
---@param entry signctl.Entry
---@return sign.Value? value the sign may yet refuse it
---@return string? message
---@return sign.Code? code
function source.value(text, entry)
  local value, message, code = text, nil, nil
  if entry.follow.field then
    value, message, code = sign.read_value(text)
  end
  if value and entry.follow.field then
    value, message, code = pick(text, entry.follow.field)
  end
  if type(value) == "string" then
    value, message, code = read_text(value, entry)
  end
  if message then
    return nil, message, code
  elseif entry.format then
    return apply(entry.format, value)
  end
  return type(value) == "boolean" and tostring(value) or value
end

---@param path string
---@return string? text
---@return string? message
---@return sign.Code? code
---@return number? stamp when it was written
function source.read_file(path)
  local is_plain, stamp = daemon.is_plain_file(path)
  if is_plain == false then -- to open a pipe would hold up every sign
    return nil, path .. " is not a plain file", "invalid"
  end
  local bytes, message, code = files.read_bytes(path, source.SIZE_LIMIT)
  return bytes and encoding.decode(bytes), message, code, is_plain and stamp
end

return source
