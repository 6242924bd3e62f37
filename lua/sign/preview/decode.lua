-- Walks through bytes with a family's decoder.
local check = require "sign.check"
local core = require "sign.core"
local device = require "sign.device"

---What `sign.decode` gives for a packet. Each family's simulator.lua describes its own.
---@class sign.DecodedPacket

---A part of a message, named as the builder's methods are.
---@class sign.DecodedItem
---@field type string
---@field value any

local decode = { INPUT_LIMIT = 4 * 1024 * 1024 }

---@alias sign.SpanKind "packet"|"flawed"|"partial"|"cut"|"noise"

---Iterates over kind, bytes, offset and the flaw of a "flawed" span. A "partial" span is the rest
---of input that is not final.
---@param codec sign.core.Codec
---@param bytes string
---@param final boolean no more bytes will follow
---@return fun(): sign.SpanKind?, string?, integer?, string?
function decode.spans(codec, bytes, final)
  local offset = 0
  return function()
    if offset >= #bytes then
      return nil
    end
    local start = offset
    local kind, span, flaw = core.next_span(codec, bytes, start, final)
    if kind == "partial" then
      span = bytes:sub(start + 1)
    end
    offset = start + #span
    return kind, span, start, flaw
  end
end

---@param bytes any
---@return string? problem if there are too many
function decode.problem_with(bytes)
  if #check.type(bytes, "the bytes", "string") > decode.INPUT_LIMIT then
    return ("the input is longer than %d bytes"):format(decode.INPUT_LIMIT)
  end
end

---Checks what a user gives to be read, and returns the codec to read it with.
---@param definition sign.Family
---@param bytes any
---@param options any
---@return sign.core.Codec? codec
---@return string? message
---@return sign.Code? code
function decode.open(definition, bytes, options)
  local codec = core.families[definition.name].codec(device.options(definition, options))
  local problem = decode.problem_with(bytes)
  if problem then
    return nil, problem, "invalid"
  end
  return codec
end

-- An item may take one byte on the wire, and its table takes 150.
local SHARE_ITEMS_ABOVE = 1024 * 1024

local PROBLEMS = {
  cut = "the packet there is cut short or malformed",
  noise = "no packet starts there",
}

---@param definition sign.Family
---@param bytes string
---@param options? table
---@return sign.DecodedPacket[]? packets
---@return string? message
---@return sign.Code? code
function decode.packets(definition, bytes, options)
  local codec, message, code = decode.open(definition, bytes, options)
  if not codec then
    return nil, message, code
  end
  local known_items
  if #bytes > SHARE_ITEMS_ABOVE then
    known_items = {}
  end
  local packets = {}
  for kind, span, offset, flaw in decode.spans(codec, bytes, true) do
    if kind ~= "packet" then
      local problem = flaw and "the packet there has " .. flaw or PROBLEMS[kind]
      local refusal = ("%s: bad byte at offset %d: %s"):format(definition.name, offset, problem)
      return nil, refusal, "invalid"
    end
    packets[#packets + 1] = core.packet(codec, span, known_items)
  end
  return packets
end

---@param definition sign.Family
---@param bytes string
---@param options? table
---@return string? text
---@return string? message
---@return sign.Code? code
function decode.explain(definition, bytes, options)
  local codec, message, code = decode.open(definition, bytes, options)
  if not codec then
    return nil, message, code
  end
  if bytes == "" then
    return ""
  end
  return (core.explain(codec, bytes, 0, #bytes - 1))
end

return decode
