-- What the state file may keep of a URL's answer: a single value. The rest may be large, and may
-- quote the request's secrets.
local json = require "signctl.json"

local SIZE_LIMIT = 4096

local function as_text(given, spec)
  if given.value == nil then
    return not spec.hold and ""
  elseif spec.as == "json" then
    return false
  elseif given.is_excerpt or not spec.field then
    return given.text
  elseif type(given.value) == "string" then
    return given.value
  end
  local is_encoded, text = pcall(json.encode, given.value) -- 1e999 is read, but cannot be written
  return is_encoded and text
end

---@param given signctl.Payload
---@param spec signctl.SourceSpec
---@return string|false|nil excerpt false if nothing may be kept, and nil if it all may
return function(given, spec)
  if spec.kind ~= "url" then
    return nil
  end
  local text = as_text(given, spec)
  return text and #text <= SIZE_LIMIT and text
end
