-- The alerts of one runner.
local argument = require "sign.schedule.argument"
local check = require "sign.check"
local core = require "sign.core"

---@class sign.Alert
---@field value sign.Value
---@field priority number
---@field seconds number
---@field age? number how long it had lasted by the step that first saw it
---@field began? number the runner's elapsed time at its start
---@field package cancelled? true
---@field package on_change fun()
local Alert = {}
Alert.__index = Alert

local check_self = check.method_of(Alert, "alert")

---@return nil
function Alert:cancel()
  check_self(self)
  self.cancelled = true
  self.on_change()
end

local alerts = {}

local OPTIONS = { seconds = true, priority = true }

---@param value sign.Value
---@param options any
---@param on_change fun()
---@return sign.Alert
function alerts.new(value, options, on_change)
  core.check_options(options, OPTIONS)
  options = options or {}
  return setmetatable({
    value = value,
    priority = argument.priority(options.priority),
    seconds = options.seconds == nil and math.huge or check.seconds(options.seconds, "seconds"),
    on_change = on_change,
  }, Alert)
end

---Starts the new alerts' time, and drops those that are over.
---@param list sign.Alert[] oldest first
---@param elapsed number
---@return sign.Alert? top the highest in priority, and the latest on a tie
function alerts.sift(list, elapsed)
  local kept, top = 0, nil
  for index = 1, #list do
    local alert = list[index]
    list[index], alert.began = nil, alert.began or elapsed - (alert.age or 0)
    if not alert.cancelled and elapsed < alert.began + alert.seconds then
      kept = kept + 1
      list[kept] = alert
      top = top and top.priority > alert.priority and top or alert
    end
  end
  return top
end

return alerts
