-- From a request's body to something that a sign can show.
local files = require "gateway.files"
local json = require("cjson.safe").new()
local sign = require "sign"

local MOST_ARGUMENTS = 100
local JSON_FORMS = 'the JSON must be {"text": string or number}, or {"markup": string} with '
  .. ('perhaps "args": a list of up to %d strings and numbers'):format(MOST_ARGUMENTS)

json.decode_invalid_numbers(false)

local function is_scalar(value)
  return type(value) == "string" or type(value) == "number"
end

local function has_only(object, keys)
  for key in pairs(object) do
    if not keys[key] then
      return false
    end
  end
  return true
end

local function is_argument_list(list)
  if type(list) ~= "table" or #list > MOST_ARGUMENTS then
    return false
  end
  for key, value in pairs(list) do
    if type(key) ~= "number" or not is_scalar(value) then
      return false
    end
  end
  return true
end

-- Arguments that do not fit their directives raise, but here they are the client's mistake.
local function from_markup(template, ...)
  local finished, value, message, code = pcall(sign.markup, template, ...)
  if not finished then
    return nil, (value:gsub("^.-:%d+: ", "")), "invalid"
  end
  return value, message, code
end

local function from_json(body)
  local object, problem = json.decode(body)
  if problem then
    return nil, "bad JSON: " .. problem, "invalid"
  elseif type(object) ~= "table" then
    return nil, JSON_FORMS, "invalid"
  elseif is_scalar(object.text) and has_only(object, { text = true }) then
    return object.text
  end
  local is_markup = type(object.markup) == "string"
    and has_only(object, { markup = true, args = true })
    and (object.args == nil or is_argument_list(object.args))
  if not is_markup then
    return nil, JSON_FORMS, "invalid"
  end
  return from_markup(object.markup, unpack(object.args or {}))
end

local READERS = {
  ["text/plain"] = tostring,
  ["text/x-sign-markup"] = from_markup,
  ["application/json"] = from_json,
}

-- A body in many small chunks outgrows nginx's buffer, and goes to a file.
local function read_body()
  ngx.req.read_body()
  local path = ngx.req.get_body_file()
  return path and files.read(path) or ngx.req.get_body_data() or ""
end

local content = {}

---@return sign.Content? value
---@return string? message
---@return gateway.Code? code
function content.of_request()
  local read = READERS[(ngx.var.content_type or ""):lower():match("^[^;%s]*")]
  if not read then
    local message = "the Content-Type must be text/plain, text/x-sign-markup or application/json"
    return nil, message, "bad_type"
  end
  return read(read_body())
end

return content
