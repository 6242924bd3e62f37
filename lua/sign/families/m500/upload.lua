-- The packet that makes an M500 run a schedule by itself: its clock, files and every entry.
local calendar = require "sign.schedule.calendar"
local check = require "sign.check"
local evaluate = require "sign.schedule.evaluate"
local rule = require "sign.schedule.rule"
local times = require "sign.times"

local encode = require("sign.core").families.m500

local BLANK, DAY = "", calendar.DAY

---A part of the week. Windows neither overlap nor pass midnight.
---@class sign.M500Window
---@field days table<integer, true>
---@field from integer
---@field to integer outside the window
---@field content table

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
local function find_obstacle(schedule)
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
local function windows_of_week(schedule, content_of)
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

local function refuse(board, code, reason)
  return nil, ("%s: %s"):format(tostring(board), reason), code
end

-- Values with equal bytes are one content. One that cannot be shown keeps its failure.
local function content_finder(board)
  local known = {}
  return function(value)
    local bytes, message, code = encode.file_section(board, 1, value or BLANK)
    local key = bytes or message
    known[key] = known[key] or { value = value or BLANK, message = message, code = code, uses = 0 }
    return known[key]
  end
end

-- The one with the most windows goes last, where it can do without entries.
local function list_contents(windows)
  local contents, busiest = {}, 1
  for _, window in ipairs(windows) do
    if window.content.uses == 0 then
      table.insert(contents, window.content)
    end
    window.content.uses = window.content.uses + 1
  end
  for index, content in ipairs(contents) do
    busiest = content.uses > contents[busiest].uses and index or busiest
  end
  table.insert(contents, (table.remove(contents, busiest)))
  return contents
end

-- What the sign shows outside every entry is less certain, so rely on it only for want of room.
local function choose_entries(windows, last_written, room)
  local entries = {}
  for _, window in ipairs(windows) do
    if #windows <= room or window.content ~= last_written then
      table.insert(entries, window)
    end
  end
  return entries
end

local function encode_packet(board, contents, entries, room)
  local sections, files = { (encode.clock_section(board, times.local_date())) }, {}
  for file, content in ipairs(contents) do
    if content.message then
      return nil, content.message, content.code
    end
    files[content] = file
    sections[#sections + 1] = encode.file_section(board, file, content.value)
  end
  for _, entry in ipairs(entries) do
    entry.files = files[entry.content]
  end
  for index = 1, room do
    sections[#sections + 1] = encode.schedule_section(board, index - 1, entries[index] or false)
  end
  return encode.packet(board, sections)
end

---@param board sign.M500
---@param schedule sign.Schedule
---@return string? bytes
---@return string? message
---@return sign.Code? code
return function(board, schedule, ...)
  local room = encode.entry_count(board, ...)
  if not evaluate.is_schedule(schedule) then
    check.fail(schedule, "the schedule", "made by sign.schedule")
  end
  local obstacle = find_obstacle(schedule)
  if obstacle then
    return refuse(board, "unsupported", "the sign's own schedule cannot hold " .. obstacle)
  end
  local windows = windows_of_week(schedule, content_finder(board))
  local contents = list_contents(windows)
  local entries = choose_entries(windows, contents[#contents], room)
  if #entries > room then
    local reason = ("the schedule needs %d entries; the sign has %d"):format(#entries, room)
    return refuse(board, "invalid", reason)
  end
  return encode_packet(board, contents, entries, room)
end
