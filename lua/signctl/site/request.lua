-- A request is what MQTT or HTTP asks a sign to show. This reads it, checks it and makes its value.
local content = require "signctl.config.content"
local core = require "sign.core"
local exit = require "signctl.exit"
local incoming_text = require "sign.message.incoming_text"
local json = require "signctl.json"
local markup = require "sign.message.markup"
local sign = require "sign"

local unpack = rawget(table, "unpack") or rawget(_G, "unpack")

local MOST_ARGUMENTS, MOST_PRIORITY = 100, 1000000

---It has exactly one of the keys from `text` to `add`.
---@class signctl.Request
---@field text? string|number
---@field markup? string
---@field countdown? string|number
---@field countup? string|number
---@field clock? true
---@field dismiss? true
---@field pause? true
---@field resume? true
---@field add? number
---@field page? string makes it a page of this name
---@field duration? number of that page's turn
---@field args? (string|number)[] for `markup`
---@field seconds? number makes it an alert, or is how long its page lasts
---@field priority? number of an alert

local request = { MOST_PRIORITY = MOST_PRIORITY }

local function is_scalar(value)
  return type(value) == "string" or type(value) == "number" and math.abs(value) < math.huge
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

local function is_duration(value)
  return type(value) == "number" or type(value) == "string" and core.duration(value) ~= nil
end

local function is_true(value)
  return value == true
end

local function is_positive(value)
  return type(value) == "number" and value > 0 and value < math.huge
end

local function key(is_content, expected, accepts)
  return { is_content = is_content, expected = expected, accepts = accepts }
end

local KEYS = {
  text = key(true, "a string or a number", is_scalar),
  markup = key(true, "a string", function(value)
    return type(value) == "string"
  end),
  countdown = key(true, 'a duration such as 90 or "5:00"', is_duration),
  countup = key(true, 'a duration such as 0 or "5:00"', is_duration),
  clock = key(true, "true", is_true),
  dismiss = key(true, "true", is_true),
  pause = key(true, "true", is_true),
  resume = key(true, "true", is_true),
  args = key(
    false,
    ("a list of up to %d strings and numbers"):format(MOST_ARGUMENTS),
    is_argument_list
  ),
  add = key(true, "a number", function(value)
    return type(value) == "number" and math.abs(value) < math.huge
  end),
  page = key(false, "a name of letters, digits, - and _", content.is_name),
  duration = key(false, "a number above 0", is_positive),
  seconds = key(false, "a number above 0", is_positive),
  priority = key(
    false,
    ("a number from -%d to %d"):format(MOST_PRIORITY, MOST_PRIORITY),
    function(value)
      return type(value) == "number" and math.abs(value) <= MOST_PRIORITY
    end
  ),
}

---@param asked signctl.Request
---@return boolean whether it does something to what is shown, and has no content
function request.is_action(asked)
  return (asked.dismiss or asked.pause or asked.resume or asked.add) ~= nil
end

---@param asked signctl.Request
---@return boolean
function request.is_timer(asked)
  return (asked.countdown or asked.countup) ~= nil
end

---@param asked signctl.Request
---@return boolean whether it means the same at any later time
function request.is_lasting(asked)
  return not (asked.seconds or request.is_timer(asked) or request.is_action(asked))
end

---@param asked signctl.Request
---@return boolean whether its text is empty, but for the line end that a shell adds
function request.is_empty(asked)
  local text = asked.text or asked.markup
  return type(text) == "string" and incoming_text.clean(text):find("[^\r\n]") == nil
end

---For `pause` and `resume`.
---@param entry signctl.Entry
---@return nil
---@return string message
---@return sign.Code code
function request.refuse_without_timer(entry)
  if not entry.has_timer then
    return nil, entry.name .. " has no timer", "unsupported"
  end
  return nil, "no countdown or countup is showing: start one first", "invalid"
end

local function problem_between_keys(object)
  if (object.seconds or object.page) and request.is_action(object) then
    return (object.page and "page" or "seconds") .. " goes with something to show"
  elseif object.args and not object.markup then
    return "args goes with markup"
  elseif object.duration and not object.page then
    return "duration goes with page"
  elseif object.priority and object.page then
    return "priority is for an alert, and pages take turns"
  elseif object.priority and not object.seconds then
    return "priority goes with seconds"
  end
  return nil
end

local function problem_with(object)
  local count = 0
  for name, value in pairs(type(object) == "table" and not object[1] and object or {}) do
    if not KEYS[name] then
      return core.unknown(name, "key", KEYS)
    elseif not KEYS[name].accepts(value) then
      return ("%s must be %s"):format(name, KEYS[name].expected)
    end
    count = count + (KEYS[name].is_content and 1 or 0)
  end
  if count ~= 1 then
    return "the JSON must be an object with one of text, markup, countdown, countup, clock, "
      .. "add, dismiss, pause and resume"
  end
  return problem_between_keys(object)
end

---@param object any as JSON gave it
---@return signctl.Request? request
---@return string? message
---@return sign.Code? code
function request.check(object)
  local problem = problem_with(object)
  if problem then
    return nil, problem, "invalid"
  end
  return object
end

---@param text string JSON
---@return signctl.Request? request
---@return string? message
---@return sign.Code? code
function request.decode(text)
  local object, message, code = json.decode(incoming_text.clean(text))
  if message then
    return nil, message, code
  end
  return request.check(object)
end

---From a payload or a body to a request, by its kind.
---@type table<string, fun(text: string): signctl.Request?, string?, sign.Code?>
request.READERS = {
  set = function(text)
    return { text = text }
  end,
  markup = function(text)
    return { markup = text }
  end,
  request = request.decode,
}

---Calls a function with data, for which a mistake is a result and is not raised.
---@param action function
---@param ... any
---@return any value
---@return string? message
---@return sign.Code? code
function request.as_data(action, ...)
  local finished, value, message, code = pcall(action, ...)
  if not finished then
    return nil, exit.reason(value), "invalid"
  end
  return value, message, code
end

local function clean(value)
  return type(value) == "string" and incoming_text.clean(value) or value
end

local function read_markup(asked, entry)
  local arguments = { asked.markup, unpack(asked.args or {}) }
  for index, argument in ipairs(arguments) do
    arguments[index] = clean(argument)
  end
  local value, message, code = request.as_data(markup.read_for, entry.device, unpack(arguments))
  if value and not entry.takes_markup then
    return nil, entry.name .. " shows digits, and takes no markup: send text", "unsupported"
  end
  return value, message, code
end

---@param asked signctl.Request
---@param entry signctl.Entry
---@return sign.Value? value as a schedule would hold it; the sign may yet refuse it
---@return string? message
---@return sign.Code? code
function request.value(asked, entry)
  local text = clean(asked.text)
  if type(text) == "string" and text:find("%S") then
    return sign.read_value(text, entry.device)
  elseif text then
    return text
  elseif asked.markup then
    return read_markup(asked, entry)
  elseif not entry.has_timer then
    return request.refuse_without_timer(entry)
  end
  return { countdown = asked.countdown, countup = asked.countup, clock = asked.clock }
end

---The bytes that carry a request out now, for a host that runs no schedule.
---@param asked signctl.Request
---@param entry signctl.Entry
---@return string? bytes
---@return string? message
---@return sign.Code? code
function request.encode(asked, entry)
  if request.is_action(asked) or asked.page then
    return nil, "this request needs signctl serve", "invalid"
  end
  local value, message, code = request.value(asked, entry)
  local device = entry.device
  local timer = asked.countdown and "countdown" or asked.countup and "countup"
  if not value then
    return nil, message, code
  elseif asked.seconds then
    return nil, "an alert needs signctl serve, which brings the earlier content back", "invalid"
  elseif timer then
    return request.as_data(device.encode, device, timer, asked[timer])
  elseif asked.clock or value == "" then
    return device:encode(asked.clock and "set_clock" or "clear")
  end
  return device:encode("show", value)
end

return request
