-- JSON, by lua-cjson, which loads on first use: a site of schedules does without it.
local EXACT_LIMIT = 2 ^ 53
local CJSON_LIMIT = 1e14 -- it writes 14 digits
local SIXTEEN_DIGITS = "%f[%d]" .. ("%d"):rep(16)
local NOT_FINITE = { nan = "null", inf = "null", infinity = "null" }

local json = {}

local codec, codec_locale

---@return table? codec
---@return string? message
function json.load()
  local locale = os.setlocale(nil, "numeric")
  if locale ~= codec_locale then -- a codec keeps the decimal point that it was made with
    local found, cjson = pcall(require, "cjson.safe")
    if not found then
      return nil, "JSON needs cjson: install the package lua-cjson, or the rock"
    end
    codec = cjson.new()
    codec.decode_invalid_numbers(false)
    codec.decode_max_depth(100)
    codec_locale = locale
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

-- cjson would round a whole number that no float holds. As a string it keeps its digits.
local function quote_if_rounded(numeral)
  if
    numeral:find("^%-?[1-9]%d*$") and math.abs(assert(tonumber(numeral .. "e0"))) >= EXACT_LIMIT
  then
    return '"' .. numeral .. '"'
  end
end

-- Passes each number and bare word to `replace`, as `gsub` would.
local function replace_words(text, replace)
  local in_string = false
  local function visit(run, mark)
    local result = in_string and run or run:gsub("[%w.+-]+", replace)
    if mark == '"' then
      in_string = not in_string
    end
    return result .. mark
  end
  local masked = text:gsub("\\.", { ["\\\\"] = "\\u005c", ['\\"'] = "\\u0022" })
  return (masked:gsub('([^"]*)("?)', visit))
end

---@param text string
---@return any value null is a userdata, and a whole number from 2^53 up is a string
---@return string? message
---@return sign.Code? code
function json.decode(text)
  if not json.load() then
    return nil, select(2, json.load()), "unsupported"
  end
  text = text:gsub("^\239\187\191", "")
  local value, problem = codec.decode(text)
  if problem then
    return nil, "bad JSON: " .. problem, "invalid"
  elseif text:find(SIXTEEN_DIGITS) then
    value = codec.decode(replace_words(text, quote_if_rounded))
  end
  return with_integers(value)
end

local function null_if_not_finite(word)
  return NOT_FINITE[word:lower():match("^[+-]?(.*)")]
end

---Like `decode`, but takes the NaN and Infinity that Python and C write for null.
---@param text string
---@return any value
---@return string? message
---@return sign.Code? code
function json.decode_loosely(text)
  local value, message, code = json.decode(text)
  if code == "invalid" then
    return json.decode(replace_words(text, null_if_not_finite))
  end
  return value, message, code
end

local function quote_numeral(word)
  return null_if_not_finite(word) or word:find("%d") and '"' .. word .. '"'
end

---@param text string that `decode_loosely` takes
---@return any value in which each number is a string, as it was written
function json.decode_as_written(text)
  return (json.decode(replace_words(text, quote_numeral)))
end

---@param value any
---@return boolean
function json.is_null(value)
  return type(value) == "userdata"
end

local function suits_cjson(value)
  if type(value) == "number" then
    return value % 1 == 0 and math.abs(value) < CJSON_LIMIT
  elseif type(value) == "table" then
    for _, inner in pairs(value) do
      if not suits_cjson(inner) then
        return false
      end
    end
  end
  return true
end

-- The fewest digits that read back as the same number.
local function encode_number(number)
  assert(math.abs(number) < math.huge, "JSON has no infinity or NaN")
  local text
  for digits = 15, 17 do
    text = ("%." .. digits .. "g"):format(number):gsub("[^%de+-]+", ".")
    if codec.decode(text) == number then
      break
    end
  end
  if math.abs(number) >= EXACT_LIMIT and not text:find("e") then
    return text .. ".0" -- or it would come back as a string
  end
  return text
end

local function encode(value)
  if suits_cjson(value) then
    return assert(codec.encode(value))
  elseif type(value) == "number" then
    return encode_number(value)
  end
  local parts = {}
  if value[1] ~= nil then
    for index, inner in ipairs(value) do
      parts[index] = encode(inner)
    end
    return "[" .. table.concat(parts, ",") .. "]"
  end
  for key, inner in pairs(value) do
    parts[#parts + 1] = encode(tostring(key)) .. ":" .. encode(inner)
  end
  table.sort(parts)
  return "{" .. table.concat(parts, ",") .. "}"
end

---@return any null as `encode` takes it, and `decode` gives it
function json.null()
  return assert(json.load()).null
end

---@param value table
---@return string text whose numbers are exact
function json.encode(value)
  assert(json.load())
  return encode(value)
end

return json
