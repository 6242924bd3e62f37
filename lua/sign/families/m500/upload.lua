-- The packet that makes an M500 run a schedule by itself: its clock, files and every entry.
local times = require "sign.times"
local week = require "sign.schedule.week"

local encode = require("sign.core").families.m500

-- The one with the most windows goes last, where it can do without entries.
local function list_contents(windows)
  local contents, uses, busiest = {}, {}, 1
  for _, window in ipairs(windows) do
    if not uses[window.content] then
      table.insert(contents, window.content)
    end
    uses[window.content] = (uses[window.content] or 0) + 1
  end
  for index, content in ipairs(contents) do
    busiest = uses[content] > uses[contents[busiest]] and index or busiest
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
  local windows, message, code = week.windows(board, schedule, function(value)
    return encode.file_section(board, 1, value)
  end)
  if not windows then
    return nil, message, code
  end
  local contents = list_contents(windows)
  local entries = choose_entries(windows, contents[#contents], room)
  if #entries > room then
    local problem = "%s: the schedule needs %d entries; the sign has %d"
    return nil, problem:format(tostring(board), #entries, room), "invalid"
  end
  return encode_packet(board, contents, entries, room)
end
