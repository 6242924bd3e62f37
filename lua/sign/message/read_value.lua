-- Reads a value that was fed as text: from a pipe, a file, a request or a broker.
local check = require "sign.check"
local core = require "sign.core"

local BYTE_ORDER_MARK, NO_BREAK_SPACE = "^\239\187\191", "\194\160"
local VISIBLE = "[^ \t-\r]" -- unlike %S, the same in every locale

-- What programs print when they have nothing to say.
local NO_VALUE = {
  nan = true,
  ["-nan"] = true,
  inf = true,
  ["-inf"] = true,
  none = true,
  null = true,
  unavailable = true,
  undefined = true,
  unknown = true,
}

local function trim(text)
  text = text:gsub(NO_BREAK_SPACE, " ")
  local first = text:find(VISIBLE)
  return first and text:match("^.*" .. VISIBLE, first) or ""
end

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
  text = check.type(text, "the text", "string"):gsub(BYTE_ORDER_MARK, "")
  local keeps_text, trimmed = shows_text(device), trim(text)
  if trimmed == "" then
    return nil, "there is no value: the text is empty", "invalid"
  elseif NO_VALUE[trimmed:lower()] then
    return nil, ("there is no value: the source says %s"):format(core.describe(trimmed)), "invalid"
  elseif keeps_text then
    return text
  end
  return read_number(trimmed)
end
