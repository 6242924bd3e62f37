-- The functions in a layer's value, each with its last good value, that value's age and its
-- problem. A function is known by its place in the schedule, so that one which is read again from
-- a file carries on from the old one. Times are on the runner's elapsed time.
local argument = require "sign.schedule.argument"
local evaluate = require "sign.schedule.evaluate"
local is_interrupt = require("sign.runtime").is_interrupt

---@class sign.FunctionOptions
---@field poll number
---@field stale number
---@field fallback? sign.Value

---@class sign.PolledFunction
---@field name string
---@field value? sign.Value the last good one
---@field received_at? number when that came
---@field errors? sign.ErrorLog once it has been called
---@field fallback? sign.Layer while that stands in
---@field package action? function as it was last called
---@field package call_at number
local PolledFunction = {}
PolledFunction.__index = PolledFunction

local function fetch(action, check)
  local value, message, code = action()
  if value == nil then
    return nil, message ~= nil and message or "the function gave no value", code
  end
  local showable
  showable, message, code = check(argument.value(value))
  if not showable then
    return nil, message, code
  end
  return value
end

local function recheck(self, check)
  local finished, showable = pcall(check, self.value)
  if not (finished and showable) then
    self.value = nil
  end
end

---Calls the function if that is due. Ctrl-C is the one error that passes through.
---@param action function
---@param watch sign.Stopwatch
---@param poll number
---@param check fun(value: sign.Value): any, string?, sign.Code? whether the sign can show it
function PolledFunction:update(action, watch, poll, check)
  if action == self.action and watch.elapsed < self.call_at and not watch.jumped then
    return
  elseif action ~= self.action and self.value then -- the sign may be another too
    recheck(self, check)
  end
  self.action = action
  local finished, value, message, code = pcall(fetch, action, check)
  if not finished and is_interrupt(value) then
    error(value, 0)
  end
  local took = watch:spent()
  self.call_at = watch.elapsed + poll
  if took >= poll then -- a slow function must not be called without a break
    self.call_at = self.call_at + took
  end
  if finished and value then
    self.value = value
    self.received_at = watch.elapsed
    self.errors:clear()
  else
    code = type(code) == "string" and code or "invalid"
    self.errors:report(tostring(finished and message or value), code)
  end
end

---@param value? sign.Value from an earlier run
---@param received_at number
function PolledFunction:restore(value, received_at)
  self.value = value
  self.received_at = received_at
  self.action = nil
end

---@param now number
---@param stale number
---@return sign.Value? value none if it has none, or only a stale one
---@return number due when that may change
function PolledFunction:current(now, stale)
  local stale_at = math.huge
  if self.errors.latest and self.value then -- a value goes stale only while its function fails
    stale_at = self.received_at + stale
  end
  if now >= stale_at then
    return nil, self.call_at
  end
  return self.value, math.min(self.call_at, stale_at)
end

local function describe_time(time)
  if type(time) == "table" then
    return (time.rises and "sunrise" or "sunset") .. ("%+d"):format(time.offset)
  end
  return time and ("%d"):format(time) or ""
end

local function describe_rule(rule)
  local days = ""
  for day = 1, 7 do
    days = days .. (rule.days[day] and day or "")
  end
  return ("%s-%s on %s"):format(describe_time(rule.from), describe_time(rule.to), days)
end

-- Returns the name of each function in a value.
local function name_functions(root, prefix)
  local names, is_taken, seen = {}, {}, {}
  local function visit(value, name)
    if type(value) == "function" and not names[value] then
      is_taken[name] = (is_taken[name] or 0) + 1
      names[value] = ("%s #%d"):format(name, is_taken[name])
    elseif evaluate.is_schedule(value) and not seen[value] then
      seen[value] = true
      for _, rules in ipairs { value.windows, value.moments } do
        for _, rule in ipairs(rules) do
          visit(rule.value, name .. "/" .. describe_rule(rule))
        end
      end
      for turn, inner in ipairs(value.rotation.values) do
        visit(inner, name .. "/" .. turn)
      end
    end
  end
  visit(root, prefix)
  return names
end

---@class sign.PolledFunctions
---@field by_name table<string, sign.PolledFunction>
---@field private names table<function, string>
local PolledFunctions = {}
PolledFunctions.__index = PolledFunctions

---@return sign.PolledFunctions
function PolledFunctions.new()
  return setmetatable({ by_name = {}, names = setmetatable({}, { __mode = "k" }) }, PolledFunctions)
end

---@param name string
---@return sign.PolledFunction polled a new one, if there is none of that name
function PolledFunctions:named(name)
  self.by_name[name] = self.by_name[name]
    or setmetatable({ name = name, call_at = 0 }, PolledFunction)
  return self.by_name[name]
end

---@param action function
---@param root sign.Value which holds it
---@param parent? sign.PolledFunction the one that gave that value
---@return sign.PolledFunction
function PolledFunctions:find(action, root, parent)
  if not self.names[action] then
    for other, name in pairs(name_functions(root, parent and parent.name .. ">" or "")) do
      self.names[other] = self.names[other] or name
    end
  end
  return self:named(self.names[action])
end

---Forgets the functions that have no place in this value.
---@param root? sign.Value
function PolledFunctions:keep_those_of(root)
  local is_kept = {}
  for _, name in pairs(name_functions(root, "")) do
    is_kept[name] = true
  end
  for name in pairs(self.by_name) do
    if not is_kept[name:match("^[^>]*")] then
      self.by_name[name] = nil
    end
  end
  self.names = setmetatable({}, { __mode = "k" })
end

function PolledFunctions:restart_fallbacks()
  for _, polled in pairs(self.by_name) do
    polled.fallback = nil
  end
end

---@return sign.Problem? problem that of the first function whose last call failed
function PolledFunctions:problem()
  local first
  for name, polled in pairs(self.by_name) do
    if polled.errors and polled.errors.latest and (not first or name < first.name) then
      first = polled
    end
  end
  return first and first.errors.latest
end

return PolledFunctions
