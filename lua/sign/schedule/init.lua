-- sign.schedule: what to show when. Mistakes raise as it is built.
local argument = require "sign.schedule.argument"
local calendar = require "sign.schedule.calendar"
local check = require "sign.check"
local core = require "sign.core"
local Dates = require "sign.schedule.dates"
local evaluate = require "sign.schedule.evaluate"
local last_failure = require "sign.message.last_failure"
local next_change = require "sign.schedule.next_change"
local rotation = require "sign.schedule.rotation"
local rule = require "sign.schedule.rule"
local sun = require "sign.schedule.sun"
local times = require "sign.times"

local DAY = calendar.DAY

---@alias sign.Value sign.Content|sign.Image|sign.Schedule|table|function

---@class sign.Schedule
---@field is_schedule true
---@field place? sign.Place
---@field windows sign.Rule[]
---@field moments sign.Rule[]
---@field rotation sign.Rotation
---@field values sign.Value[] all that it holds
local Schedule = {}

-- A `fallback` whose markup failed looks like no fallback at all. But Lua looks a method up before
-- it works out the arguments, so markup that fails from then on was written in the call of `on`.
function Schedule.__index(_, name)
  if name == "on" then
    last_failure.watch()
  end
  return Schedule[name]
end

local check_self = check.method_of(Schedule, "schedule")

local function check_value(self, value, message)
  argument.value(value, message)
  evaluate.walk(value, function(inner)
    if inner == self then
      core.raise("a schedule cannot hold itself")
    end
  end)
  evaluate.check_depth(value, 1)
  return value
end

local function read_time(self, text, what)
  return sun.parse(text, what, self.place) or times.time_of_day(text, what)
end

local function new_rule(self, time, value, options, known)
  check_self(self)
  local from = read_time(self, time, "the start")
  if from == DAY then
    core.raise('nothing can start at "24:00": that is "0:00" of the next day')
  end
  check_value(self, value, options)
  core.check_options(options, known)
  options = options or {}
  return {
    from = from,
    days = times.days(options.days),
    dates = options.dates ~= nil and Dates.new(options.dates) or nil,
    priority = argument.priority(options.priority),
    value = value,
  }
end

local function list_values(self)
  self.values = {}
  for _, entries in ipairs { self.windows, self.moments } do
    for _, entry in ipairs(entries) do
      table.insert(self.values, entry.value)
    end
  end
  for _, value in ipairs(self.rotation.values) do
    table.insert(self.values, value)
  end
end

local WINDOW_OPTIONS = { days = true, dates = true, priority = true }

---@param from string
---@param to string
---@param value sign.Value
---@param options? {days: sign.Days?, dates: string|string[]?, priority: number?}
---@return sign.Schedule
function Schedule:between(from, to, value, options)
  local window = new_rule(self, from, value, options, WINDOW_OPTIONS)
  rule.set_end(window, read_time(self, to, "the end"))
  table.insert(self.windows, window)
  table.insert(self.values, value)
  return self
end

local MOMENT_OPTIONS = { days = true }

---@param time string
---@param value sign.Value
---@param options? {days: sign.Days?}
---@return sign.Schedule
function Schedule:at(time, value, options)
  local moment = new_rule(self, time, value, options, MOMENT_OPTIONS)
  table.insert(self.moments, moment)
  table.insert(self.values, value)
  return self
end

---@param values sign.Value[]
---@param seconds integer|integer[] for every turn, or for each
---@return sign.Schedule
function Schedule:rotate(values, seconds)
  check_self(self)
  if type(values) ~= "table" or getmetatable(values) or next(values) == nil then
    check.fail(values, "what rotates", "a list of values")
  end
  local copy = {}
  for _ in pairs(values) do -- so that a hole, as failed markup leaves, is seen
    table.insert(copy, check_value(self, values[#copy + 1]))
  end
  self.rotation = rotation.new(copy, seconds)
  list_values(self)
  return self
end

---@param value sign.Value
---@return sign.Schedule
function Schedule:otherwise(value, ...)
  check_self(self)
  self.rotation = rotation.still(check_value(self, value, ...))
  list_values(self)
  return self
end

---@param moment? sign.Moment
---@return sign.Value? value nil for a blank display
---@return integer? next_change nil for never
function Schedule:resolve(moment)
  check_self(self)
  local t = math.floor(times.timestamp(moment))
  evaluate.check_depth(self, 0) -- one inside may have grown since
  local span = evaluate.at(self, calendar.wall(t))
  return span.value, next_change(self, span, t)
end

---@param device sign.Device
---@param options? sign.RunnerOptions
---@return sign.Runner
function Schedule:on(device, options)
  check_self(self)
  if type(options) == "table" and options.fallback == nil then
    last_failure.check()
  end
  return require("sign.schedule.on")(self, device, options)
end

---@param options? sign.Place for times by the sun
---@return sign.Schedule
return function(options)
  return setmetatable({
    is_schedule = true,
    place = sun.place(options),
    windows = {},
    moments = {},
    rotation = rotation.still(),
    values = {},
  }, Schedule)
end
