-- A schedule as one week of windows that neither overlap nor pass midnight.
local calendar = require "sign.schedule.calendar"
local evaluate = require "sign.schedule.evaluate"
local rule = require "sign.schedule.rule"

local DAY = calendar.DAY

---@class sign.M500Window
---@field days table<integer, true>
---@field from integer
---@field to integer outside the window
---@field content table

local week = {}

local function rule_obstacle(entry)
  if entry.dates then
    return "dates: it knows only the days of the week"
  elseif rule.follows_sun(entry) then
    return "sunrise or sunset: it keeps the same times all year"
  elseif entry.from % 60 ~= 0 or (entry.to or 0) % 60 ~= 0 then
    return "a time with seconds: it counts in whole minutes"
  end
end

local function value_obstacle(value)
  if type(value) == "function" then
    return "a function: it holds only fixed content"
  elseif not evaluate.is_schedule(value) then
    return nil
  end
  local found = value.rotation.seconds and "a rotation: use one message with frames and pauses"
  for _, entries in ipairs { value.windows, value.moments } do
    for _, entry in ipairs(entries) do
      found = found or rule_obstacle(entry)
    end
  end
  return found
end

---@param schedule sign.Schedule
---@return string? obstacle what in it the sign cannot follow, and why
function week.obstacle(schedule)
  local found
  evaluate.walk(schedule, function(value)
    found = found or value_obstacle(value)
  end)
  return found
end

local function windows_of_day(schedule, day, content_of)
  local windows, midnight, from = {}, day * DAY, 0
  while from < DAY do
    local span = evaluate.at(schedule, midnight + from)
    local content, last = content_of(span.value), windows[#windows]
    if not last or last.content ~= content then
      last = { days = {}, from = from, content = content }
      windows[#windows + 1] = last
    end
    last.to = math.min(span.ends - midnight, DAY)
    from = last.to
  end
  return windows
end

---Covers every minute. Days that have an equal window share it.
---@param schedule sign.Schedule with no obstacle, so that any seven days are as good as others
---@param content_of fun(value: any): table the same table for values that look the same
---@return sign.M500Window[]
function week.windows(schedule, content_of)
  local windows, known = {}, {}
  for day = 0, 6 do
    for _, window in ipairs(windows_of_day(schedule, day, content_of)) do
      local key = ("%d %d %s"):format(window.from, window.to, tostring(window.content))
      if not known[key] then
        known[key], windows[#windows + 1] = window, window
      end
      known[key].days[calendar.weekday(day)] = true
    end
  end
  return windows
end

return week
