-- From what a followed topic, file or URL holds to a value.
local core = require "sign.core"
local Document = require "signctl.site.document"
local incoming_text = require "sign.message.incoming_text"
local json = require "signctl.json"
local sign = require "sign"

local payload = { SIZE_LIMIT = 65536, TOO_LONG = "the message is longer than 64 KiB" }

local BOOLEANS = {
  ["true"] = true,
  on = true,
  yes = true,
  ["1"] = true,
  ["false"] = false,
  off = false,
  no = false,
  ["0"] = false,
}

---Why a payload gave no value: it lacks the field, or it says that there is none.
---@alias signctl.Lack "field"|"value"

local function no_value(reason, lack)
  return nil, "there is no value: " .. reason, "invalid", lack
end

local function name_of(field)
  if not field then
    return "the JSON"
  end
  return "the field " .. (type(field) == "table" and table.concat(field, ".") or field)
end

local function to_number(text)
  local numeral = core.plain_numeral(text)
  local number = numeral and tonumber(numeral)
  return number and math.abs(number) < math.huge and number or nil
end

local function to_boolean(text)
  return BOOLEANS[text:lower()]
end

local FORMS = {
  number = { read = to_number, expected = "a number" },
  boolean = { read = to_boolean, expected = "true, false, on, off, yes, no, 1 or 0" },
}

-- A function compares numbers, so for it "0.0" is one too.
local function read_for_function(text)
  local value, message, code = sign.read_value(text)
  return type(value) == "string" and to_number(value) or value, message, code
end

-- The line ends that shells and editors put around a value are no part of it.
local function without_blank_lines(text)
  local first = text:match("^%s*[\r\n]()") or 1
  local line_end = text:find("[\r\n]", text:match("^.*%S()"))
  return text:sub(first, line_end and line_end - 1)
end

local function read_text(text, spec, use, device)
  text = incoming_text.clean(text)
  local trimmed, message, code = incoming_text.value(text)
  if not trimmed then
    return nil, message, code, "value"
  end
  local form = FORMS[spec.as]
  if form then
    local value = form.read(trimmed)
    if value == nil then
      return no_value(("%s is not %s"):format(core.describe(trimmed), form.expected))
    end
    return use == "template" and trimmed or value
  elseif not spec.as and use == "function" then
    return read_for_function(text)
  elseif not spec.as and use == "sign" then
    return sign.read_value(text, device)
  elseif use ~= "function" and device.family.numeric then
    return incoming_text.one_line(trimmed)
  end
  return without_blank_lines(text)
end

-- Each function gets its own, in which null is nil as Lua's users expect.
local function copy_without_nulls(node)
  if json.is_null(node) then
    return nil
  elseif type(node) ~= "table" then
    return node
  end
  local copy = {}
  for key, inner in pairs(node) do
    copy[key] = copy_without_nulls(inner)
  end
  return copy
end

-- Devices put words such as "Online" between their readings, but a file or a URL has one form.
local function is_other_message(document, spec)
  local is_word = document.code == "invalid" and not document.text:find("^%s*[{[]")
  return is_word and spec.field and spec.kind == "topic"
end

local function pick(document, spec)
  local field = spec.field
  if document.problem then
    local has_value, message, code = incoming_text.value(document.text)
    if not has_value then
      return nil, message, code, "value"
    elseif not is_other_message(document, spec) then
      return nil, document.problem, document.code
    end
  end
  local value = document:find(field)
  if value == nil then
    local instead = document:describe_instead(field)
    return no_value(("%s is missing; %s"):format(name_of(field), instead), "field")
  elseif json.is_null(value) then
    return no_value(name_of(field) .. " is null or NaN, or its list is empty", "value")
  elseif type(value) == "table" and spec.as ~= "json" then
    return no_value(name_of(field) .. " is a list or an object")
  end
  return value
end

---@param text string
---@param spec signctl.SourceSpec
---@param use "sign"|"function"|"template" what gets the value
---@param device sign.Device
---@return any value which may be false
---@return string? message
---@return sign.Code? code
---@return signctl.Lack? lack
function payload.read(text, spec, use, device)
  if not spec.field and spec.as ~= "json" then
    return read_text(text, spec, use, device)
  end
  local document = Document.of(text)
  local value, message, code, lack = pick(document, spec)
  if message then
    return nil, message, code, lack
  elseif type(value) == "string" then
    return read_text(value, spec, use, device)
  elseif spec.as == "json" or not spec.as and use ~= "template" then
    return copy_without_nulls(value)
  elseif type(value) == "number" and (spec.as == "text" or use == "template") then
    return read_text(document:numeral(spec.field), spec, use, device)
  elseif type(value) == "number" then
    return read_text(core.numeral(value) or "inf", spec, use, device)
  end
  return read_text(tostring(value), spec, use, device)
end

---@param text string
---@param field signctl.Field
---@return boolean whether it has the field, whatever that holds
function payload.has_field(text, field)
  local document = Document.of(text)
  return type(document:find()) == "table" and document:find(field) ~= nil
end

return payload
