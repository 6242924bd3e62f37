-- Checks a runner's options, and fills in their defaults.
local argument = require "sign.schedule.argument"
local check = require "sign.check"
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"

---@class sign.RunnerOptions
---@field refresh? number|false
---@field poll? number
---@field stale? number|false
---@field fallback? sign.Value
---@field sync_clock? boolean
---@field on_error? fun(message: string, code: sign.Code)

local KNOWN =
  { refresh = true, poll = true, stale = true, fallback = true, sync_clock = true, on_error = true }

local function interval(value, what, default)
  if value == nil then
    return default
  end
  return check.positive_seconds(value, what)
end

local function interval_or_never(value, what, default)
  if value == false or value == math.huge then
    return math.huge
  end
  return interval(value, what, default)
end

local function check_fallback(fallback)
  evaluate.walk(argument.value(fallback), function(value)
    if type(value) == "function" then
      core.raise("the fallback cannot hold a function: it is for when those fail")
    end
  end)
  return fallback
end

---@param device sign.Device
---@param given any
---@return sign.RunnerSettings
return function(device, given)
  core.check_options(given, KNOWN)
  given = given or {}
  local sync_clock = given.sync_clock ~= nil
    and check.type(given.sync_clock, "sync_clock", "boolean")
  if sync_clock and not device.family.commands.set_clock then
    core.raise(("sync_clock needs a sign with a clock, and %s has none"):format(device.family.name))
  end
  return {
    label = device.label,
    refresh = interval_or_never(given.refresh, "refresh", 900),
    poll = interval(given.poll, "poll", 10),
    stale = interval_or_never(given.stale, "stale", 300),
    fallback = given.fallback ~= nil and check_fallback(given.fallback) or nil,
    sync_clock = sync_clock,
    on_error = given.on_error ~= nil and check.type(given.on_error, "on_error", "function") or nil,
  }
end
