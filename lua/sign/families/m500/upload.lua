-- The packet that makes an M500 run a schedule by itself: its clock, files and every entry.
local check = require "sign.check"
local evaluate = require "sign.schedule.evaluate"
local times = require "sign.times"
local week = require "sign.families.m500.week"

local encode = require("sign.core").families.m500

local BLANK = ""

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
  local obstacle = week.obstacle(schedule)
  if obstacle then
    return refuse(board, "unsupported", "the sign's own schedule cannot hold " .. obstacle)
  end
  local windows = week.windows(schedule, content_finder(board))
  local contents = list_contents(windows)
  local entries = choose_entries(windows, contents[#contents], room)
  if #entries > room then
    local reason = ("the schedule needs %d entries; the sign has %d"):format(#entries, room)
    return refuse(board, "invalid", reason)
  end
  return encode_packet(board, contents, entries, room)
end
