-- The packet that makes an M500 run a schedule by itself: its clock, files and every entry.
local times = require "sign.times"
local week = require "sign.schedule.week"

local encode = require("sign.core").families.m500 --[[@as sign.core.M500]]

-- The content with the most windows goes last: the file that is written last needs no entry.
local function list_contents(windows)
  local contents = {}
  local uses = {}
  for _, window in ipairs(windows) do
    if not uses[window.content] then
      table.insert(contents, window.content)
    end
    uses[window.content] = (uses[window.content] or 0) + 1
  end
  local most_used = 1
  for index, content in ipairs(contents) do
    if uses[content] > uses[contents[most_used]] then
      most_used = index
    end
  end
  table.insert(contents, (table.remove(contents, most_used)))
  return contents
end

-- What the sign shows outside every entry is less certain, so rely on it only if entries run out.
local function choose_entries(windows, last_written, max_entries)
  local entries = {}
  for _, window in ipairs(windows) do
    if #windows <= max_entries or window.content ~= last_written then
      table.insert(entries, window)
    end
  end
  return entries
end

local function encode_packet(board, contents, entries, max_entries)
  local sections = { (encode.clock_section(board, times.local_date())) }
  local slots = {}
  for slot, content in ipairs(contents) do
    slots[content] = slot
    sections[#sections + 1] = encode.file_section(board, slot, content.value)
  end
  for _, entry in ipairs(entries) do
    entry.files = slots[entry.content]
  end
  for index = 1, max_entries do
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
  local max_entries = encode.entry_count(board, ...)
  local windows, message, code = week.windows(board, schedule, function(value)
    return encode.file_section(board, 1, value)
  end)
  if not windows then
    return nil, message, code
  end
  local contents = list_contents(windows)
  local entries = choose_entries(windows, contents[#contents], max_entries)
  if #entries > max_entries then
    local problem = "%s: the schedule needs %d entries; the sign has %d"
    return nil, problem:format(tostring(board), #entries, max_entries), "invalid"
  end
  return encode_packet(board, contents, entries, max_entries)
end
