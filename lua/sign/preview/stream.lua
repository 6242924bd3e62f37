-- Walks through bytes with a family's decoder.
local check = require "sign.check"
local core = require "sign.core"
local family = require "sign.family"

local stream = { INPUT_LIMIT = 4 * 1024 * 1024 }

---@alias sign.SpanKind "packet"|"flawed"|"partial"|"cut"|"noise"

---Iterates over kind, bytes, offset and the flaw of a "flawed" span. A "partial" span is the rest
---of input that is not final.
---@param codec sign.core.Codec
---@param bytes string
---@param final boolean no more bytes will follow
---@return fun(): sign.SpanKind?, string, integer, string?
function stream.spans(codec, bytes, final)
  local offset = 0
  return function()
    if offset < #bytes then
      local start = offset
      local kind, span, flaw = core.next_span(codec, bytes, start, final)
      span = kind == "partial" and bytes:sub(start + 1) or span
      offset = start + #span
      return kind, span, start, flaw
    end
  end
end

---@param bytes any
---@return string? problem if there are too many
function stream.problem_with(bytes)
  if #check.type(bytes, "the bytes", "string") > stream.INPUT_LIMIT then
    return ("the input is longer than %d bytes"):format(stream.INPUT_LIMIT)
  end
end

---Checks what a user gives to be read, and returns the codec to read it with.
---@param name any a family
---@param bytes any
---@param options any
---@return sign.core.Codec? codec
---@return string? message
function stream.open(name, bytes, options)
  local codec = family.codec(name, options)
  local problem = stream.problem_with(bytes)
  return not problem and codec or nil, problem
end

return stream
