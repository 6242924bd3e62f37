local core = require "sign.core"
local stream = require "sign.preview.stream"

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
  return bytes == "" and "" or (core.explain(codec, bytes, 0, #bytes - 1))
end
