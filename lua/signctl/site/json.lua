-- JSON, by lua-cjson, which loads on first use: a site of schedules does without it.
local EXACT_LIMIT = 2 ^ 53

local json = {}

local codec

---@return table? codec
---@return string? message
function json.load()
  if not codec then
    local found, cjson = pcall(require, "cjson.safe")
    if not found then
      return nil, "JSON needs cjson: install the package lua-cjson, or the rock"
    end
    codec = cjson.new()
    codec.decode_invalid_numbers(false)
    codec.decode_max_depth(100)
  end
  return codec
end

-- cjson reads 23 as 23.0, which a user's function would print so.
local function with_integers(value)
  if type(value) == "table" then
    for key, inner in pairs(value) do
      value[key] = with_integers(inner)
    end
  elseif type(value) == "number" and value % 1 == 0 and math.abs(value) <= EXACT_LIMIT then
    return math.floor(value)
  end
  return value
end

---@param text string
---@return any value null is a userdata
---@return string? message
---@return sign.Code? code
function json.decode(text)
  if not json.load() then
    return nil, select(2, json.load()), "unsupported"
  end
  local value, problem = codec.decode((text:gsub("^\239\187\191", "")))
  if problem then
    return nil, "bad JSON: " .. problem, "invalid"
  end
  return with_integers(value)
end

---@param value table
---@return string
function json.encode(value)
  return assert(json.load().encode(value))
end

return json
