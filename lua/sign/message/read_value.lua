-- Reads a value that arrives as text: from a pipe, a file, a request or a broker.
local check = require "sign.check"
local core = require "sign.core"
local incoming_text = require "sign.message.incoming_text"

-- "007" and "1.50" stay text, since their numbers would look different on a sign.
local function read_number(text)
  local plain = core.plain_numeral(text)
  local number = plain and tonumber(plain)
  local written = number and core.numeral(number)
  if not written and text:find("^%d+[eE]%d+$") then -- a counter would show it as letters
    return nil, core.describe(text) .. " is out of range for a number", "invalid"
  elseif not written then
    return text
  end
  local is_exact = written == text or text:find("[eE]") and core.plain_numeral(written) == plain
  return is_exact and number or text
end

local function shows_text(device)
  if device ~= nil and not (type(device) == "table" and device.family) then
    check.fail(device, "the second argument", "a device")
  end
  return device and not device.family.numeric
end

---@param text string
---@param device? sign.Device the sign that will show it
---@return number|string? value
---@return string? message
---@return sign.Code? code
return function(text, device)
  text = incoming_text.clean(check.type(text, "the text", "string"))
  local keeps_text = shows_text(device)
  local trimmed, message, code = incoming_text.value(text)
  if trimmed and device and not keeps_text then
    trimmed, message, code = incoming_text.one_line(trimmed)
  end
  if not trimmed then
    return nil, message, code
  elseif keeps_text then
    return text
  end
  return read_number(trimmed)
end
