-- The packets that make an Alpha sign run a schedule by itself. A file has one window, so each
-- window of the week gets a file of its own.
local files = require "sign.families.alpha.files"
local times = require "sign.times"
local week = require "sign.schedule.week"

local encode = require("sign.core").families.alpha --[[@as sign.core.Alpha]]

local LABELS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
local STEP = 600 -- seconds between the times that a window can have
local MEMORY = 28000 -- a little less than the one sign that has been measured
local FILE_OVERHEAD = 13

-- The longest first. Signs may differ on what any other range of days means.
local DAY_SETS =
  { "daily", "weekdays", "weekends", "sun", "mon", "tue", "wed", "thu", "fri", "sat" }

-- Removes the wanted days from those left, if they are all there.
local function take_days(left, wanted)
  for day in pairs(wanted) do
    if not left[day] then
      return false
    end
  end
  for day in pairs(wanted) do
    left[day] = nil
  end
  return true
end

local function list_entries(windows)
  local entries = {}
  for _, window in ipairs(windows) do
    for _, days in ipairs(DAY_SETS) do
      if take_days(window.days, times.days(days)) then
        entries[#entries + 1] = { days = days, window = window, content = window.content }
      end
    end
  end
  return entries
end

local function time_between_steps(windows)
  for _, window in ipairs(windows) do
    if window.from % STEP ~= 0 then
      return ("%d:%02d"):format(math.floor(window.from / 3600), window.from % 3600 / 60)
    end
  end
end

-- Returns the files for `configure`, or why the sign has no room for them.
local function list_files(entries)
  if #entries > #LABELS then
    return nil, ("needs %d files; the sign has %d"):format(#entries, #LABELS)
  end
  local list = {}
  local total = 0
  for index, entry in ipairs(entries) do
    local size = math.min(#entry.content.bytes, files.TEXT_LIMIT)
    list[index] = { label = LABELS:sub(index, index), type = "text", size = size }
    total = total + size + FILE_OVERHEAD
  end
  if total > MEMORY then
    return nil, ("needs %d bytes; the sign holds about %d"):format(total, MEMORY)
  end
  return list
end

-- The device as it will be once these are its files.
local function with_files(board, by_label)
  return setmetatable({ files = by_label }, { __index = board })
end

local function encode_packets(board, entries, list)
  local packets = { encode.set_clock(board, times.local_date()) }
  packets[2] = encode.configure(board, list)
  local labels = {}
  for index, entry in ipairs(entries) do
    local label = list[index].label
    local window = entry.window
    local text, message, code = encode.show(board, entry.content.value, { slot = label })
    if not text then
      return nil, message, code
    end
    local run_times = encode.set_window(board, label, entry.days, window.from, window.to)
    table.insert(packets, run_times .. text)
    labels[index] = label
  end
  return table.concat(packets) .. encode.set_sequence(board, labels), nil, nil, list
end

---@param board sign.Alpha
---@param schedule sign.Schedule
---@return string? bytes
---@return string? message
---@return sign.Code? code
---@return sign.AlphaFile[]? files that the bytes configure
return function(board, schedule, ...)
  encode.erase(board, ...) -- checks the device, and that no options follow
  local erased = with_files(board, {})
  local windows, message, code = week.windows(board, schedule, function(value)
    return encode.content(erased, value)
  end)
  if not windows then
    return nil, message, code
  end
  local time = time_between_steps(windows)
  if time then
    return week.refuse(board, ("a change at %s: it counts in steps of ten minutes"):format(time))
  end
  local entries = list_entries(windows)
  local list, problem = list_files(entries)
  if not list then
    return nil, ("%s: the schedule %s"):format(tostring(board), problem), "invalid"
  end
  return encode_packets(with_files(board, files.by_label(list)), entries, list)
end
