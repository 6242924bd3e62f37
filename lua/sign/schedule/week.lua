-- A schedule as the windows of one week, for a sign that follows them by itself.
local calendar = require "sign.schedule.calendar"
local check = require "sign.check"
local evaluate = require "sign.schedule.evaluate"
local rule = require "sign.schedule.rule"

local BLANK = ""
local DAY = calendar.DAY

local week = {}

---Values with equal bytes are one content.
---@class sign.WeekContent
---@field value sign.Content
---@field bytes string

---A part of the week. Windows neither overlap nor pass midnight.
---@class sign.WeekWindow
---@field days table<integer, true> by `wday`
---@field from integer
---@field to integer outside the window
---@field content sign.WeekContent

local function unsupported_in_rule(entry)
  if entry.dates then
    return "dates: it knows only the days of the week"
  elseif rule.follows_sun(entry) then
    return "sunrise or sunset: it keeps the same times all year"
  elseif entry.from % 60 ~= 0 or (entry.to or 0) % 60 ~= 0 then
    return "a time with seconds: it counts in whole minutes"
  end
end

local function unsupported_in_value(value)
  if type(value) == "function" then
    return "a function: it holds only fixed content"
  elseif not evaluate.is_schedule(value) then
    return nil
  end
  local found = value.rotation.seconds and "a rotation: use one message with frames and pauses"
  for _, entries in ipairs { value.windows, value.moments } do
    for _, entry in ipairs(entries) do
      found = found or unsupported_in_rule(entry)
    end
  end
  return found
end

local function find_unsupported(schedule)
  local found
  evaluate.walk(schedule, function(value)
    found = found or unsupported_in_value(value)
  end)
  return found
end

-- One that cannot be shown keeps its failure.
local function content_finder(encode)
  local known = {}
  return function(value)
    local bytes, message, code = encode(value or BLANK)
    local key = bytes or message
    known[key] = known[key]
      or { value = value or BLANK, bytes = bytes, message = message, code = code }
    return known[key]
  end
end

local function windows_of_day(schedule, day, content_of)
  local windows = {}
  local midnight = day * DAY
  local from = 0
  while from < DAY do
    local span = evaluate.at(schedule, midnight + from)
    local content = content_of(span.value)
    local last = windows[#windows]
    if not last or last.content ~= content then
      last = { days = {}, from = from, content = content }
      windows[#windows + 1] = last
    end
    last.to = math.min(span.ends - midnight, DAY)
    from = last.to
  end
  return windows
end

---@param board sign.Device
---@param unsupported string what the sign cannot follow, and why
---@return nil
---@return string message
---@return sign.Code code
function week.refuse(board, unsupported)
  local message = "%s: the sign's own schedule cannot hold %s"
  return nil, message:format(tostring(board), unsupported), "unsupported"
end

---Covers every minute. Days that have an equal window share it.
---@param board sign.Device
---@param schedule sign.Schedule
---@param encode fun(value: sign.Content): string?, string?, sign.Code?
---@return sign.WeekWindow[]? windows
---@return string? message
---@return sign.Code? code
function week.windows(board, schedule, encode)
  if not evaluate.is_schedule(schedule) then
    check.fail(schedule, "the schedule", "made by sign.schedule")
  end
  local unsupported = find_unsupported(schedule)
  if unsupported then
    return week.refuse(board, unsupported)
  end
  local windows = {}
  local known = {}
  local content_of = content_finder(encode)
  for day = 0, 6 do -- with no dates, any seven days are as good as others
    for _, window in ipairs(windows_of_day(schedule, day, content_of)) do
      local key = ("%d %d %s"):format(window.from, window.to, tostring(window.content))
      if window.content.message then
        return nil, window.content.message, window.content.code
      elseif not known[key] then
        known[key] = window
        windows[#windows + 1] = window
      end
      known[key].days[calendar.weekday(day)] = true
    end
  end
  return windows
end

return week
