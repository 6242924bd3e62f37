local core = require "sign.core"
local stream = require "sign.stream"

local PROBLEMS = {
  cut = "the packet there is cut short or malformed",
  noise = "no packet starts there",
}

---sign.decode
---@param name string
---@param bytes string
---@param options? table
---@return sign.DecodedPacket[]? packets
---@return string? message
---@return sign.Code? code
return function(name, bytes, options)
  local codec, message = stream.open(name, bytes, options)
  if not codec then
    return nil, message, "invalid"
  end
  local packets = {}
  for kind, span, offset, flaw in stream.spans(codec, bytes, true) do
    if kind ~= "packet" then
      local problem = flaw and "the packet there has " .. flaw or PROBLEMS[kind]
      return nil, ("%s: bad byte at offset %d: %s"):format(name, offset, problem), "invalid"
    end
    packets[#packets + 1] = core.packet(codec, span)
  end
  return packets
end
