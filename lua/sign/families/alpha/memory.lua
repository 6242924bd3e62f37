-- A simulated sign's files, under the rules that were measured on a 4120C.
local times = require "sign.times"

local SIZE = 28872
local RESERVED = 9 -- bytes that no file can have
local PRIORITY = "0"
local PRIORITY_SIZE = 125

---@class sign.AlphaStoredFile: sign.AlphaFile
---@field written? table the command that last wrote it
---@field from? string
---@field to? string
---@field first_day? string
---@field last_day? string

---@class sign.AlphaMemory
---@field files table<string, sign.AlphaStoredFile>
---@field sequence string[]
---@field free integer
local Memory = { SIZE = SIZE }
Memory.__index = Memory

---@return sign.AlphaMemory
function Memory.new()
  local files = { [PRIORITY] = { type = "text", size = PRIORITY_SIZE } }
  local memory = setmetatable({ files = files }, Memory)
  memory:configure {}
  return memory
end

local function bytes_used(file)
  if file.size then
    return 11 + file.size
  end
  return 13 + file.height * 2 * math.ceil(file.width / 8)
end

---@param list sign.AlphaStoredFile[] with none, file A has all the room
---@return boolean fits if not, the old files stay
function Memory:configure(list)
  local files = {}
  local sequence = {}
  local free = SIZE - RESERVED
  for _, file in ipairs(list) do
    files[file.label] = file
    table.insert(sequence, file.label)
    free = free - bytes_used(file)
  end
  if free < 0 then
    return false
  end
  if #list == 0 then
    files.A = { type = "text", size = free }
    sequence = { "A" }
  end
  files[PRIORITY] = self.files[PRIORITY]
  self.files = files
  self.sequence = sequence
  self.free = free
  return true
end

---@param label string
---@param kind "text"|"string"|"image"
---@return sign.AlphaStoredFile?
function Memory:find(label, kind)
  local file = self.files[label]
  if file and file.type == kind then
    return file
  end
  return nil
end

---@param label string
---@param kind "text"|"string"|"image"
---@return table? command
function Memory:written(label, kind)
  local file = self:find(label, kind)
  return file and file.written
end

function Memory:release()
  self.files[PRIORITY].written = nil
end

local function runs_on(file, wday)
  local days = file.first_day or "daily"
  if days == "always" or days == "never" then
    return days == "always"
  end
  if #days == 3 and #file.last_day == 3 then -- two single days, such as "mon" and "fri"
    days = days .. "-" .. file.last_day
  end
  return times.days(days)[wday]
end

local function runs_at(file, now)
  if not (file.from or ""):find("%d") then
    return file.from ~= "never"
  end
  local from = times.time_of_day(file.from, "from")
  local to = file.to:find("%d") and times.time_of_day(file.to, "to") or times.DAY
  return (times.second_of_day(now) - from) % times.DAY < (to - from - 1) % times.DAY + 1
end

---The items of each text that shows.
---@param now? osdate none if run times do not count
---@return sign.DecodedItem[][]
function Memory:running(now)
  local priority = self:written(PRIORITY, "text")
  if priority and priority.items[1] then
    return { priority.items }
  end
  local running = {}
  for _, label in ipairs(self.sequence) do
    local file = self.files[label]
    local text = self:written(label, "text")
    if text and (not now or runs_on(file, now.wday) and runs_at(file, now)) then
      running[#running + 1] = text.items
    end
  end
  return running
end

return Memory
