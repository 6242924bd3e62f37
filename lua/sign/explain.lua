local core = require "sign.core"
local hex = require "sign.hex"
local stream = require "sign.stream"

local SHOWN_BYTES = 8

local REMARKS = {
  cut = "a packet that is cut short or malformed (%d bytes)",
  noise = "noise (%d bytes)",
}

-- Runs become ranges, since an address list may hold 128 numbers.
local function format_numbers(numbers)
  local parts, first = {}, 1
  for index, number in ipairs(numbers) do
    if numbers[index + 1] ~= number + 1 then
      parts[#parts + 1] = index > first and numbers[first] .. "-" .. number or tostring(number)
      first = index + 1
    end
  end
  return table.concat(parts, ", ")
end

local function format_field(field)
  local value = field.value
  if value == nil then
    return field.type
  elseif type(value) == "table" then
    value = format_numbers(value)
  elseif field.type == "text" or value == "" then
    value = '"' .. value .. '"'
  end
  return field.type .. " " .. tostring(value)
end

local function format_line(offset, bytes, meaning)
  local shown = #bytes > SHOWN_BYTES and hex.format(bytes:sub(1, SHOWN_BYTES - 1)) .. " .."
    or hex.format(bytes)
  return ("%5d  %-23s  %s\n"):format(offset, shown, meaning)
end

local function explain_span(codec, kind, span, offset)
  if REMARKS[kind] then
    local remark = REMARKS[kind]:format(#span):gsub("%(1 bytes", "(1 byte")
    return format_line(offset, span, remark)
  end
  local lines = {}
  for index, field in ipairs(core.fields(codec, span)) do
    local bytes = span:sub(field.offset + 1, field.offset + field.length)
    lines[index] = format_line(offset + field.offset, bytes, format_field(field))
  end
  return table.concat(lines)
end

---sign.explain
---@param name string
---@param bytes string
---@param options? table
---@return string? text
---@return string? message
---@return sign.Code? code
return function(name, bytes, options)
  local codec, message = stream.open(name, bytes, options)
  if not codec then
    return nil, message, "invalid"
  end
  local parts = {}
  for kind, span, offset in stream.spans(codec, bytes, true) do
    parts[#parts + 1] = explain_span(codec, kind, span, offset)
  end
  return table.concat(parts, "\n")
end
