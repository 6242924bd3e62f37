-- A simulated sign's files, under the rules that were measured on a 4120C.
local times = require "sign.times"

local POOL, HELD_BACK, SHORT_LIMIT = 28872, 9, 125
local PRIORITY = "0"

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
local Memory = { POOL = POOL }
Memory.__index = Memory

---@return sign.AlphaMemory
function Memory.new()
  local files = { [PRIORITY] = { type = "text", size = SHORT_LIMIT } }
  local memory = setmetatable({ files = files }, Memory)
  memory:configure {}
  return memory
end

local function cost_of(file)
  return file.size and file.size + 11 or 13 + file.height * 2 * math.ceil(file.width / 8)
end

---@param list sign.AlphaStoredFile[] with none, file A has all the room
---@return boolean fits if not, the old files stay
function Memory:configure(list)
  local files, sequence, free = {}, {}, POOL - HELD_BACK
  for _, file in ipairs(list) do
    files[file.label], free = file, free - cost_of(file)
    sequence[#sequence + 1] = file.label
  end
  if #list == 0 then
    files.A, sequence[1] = { type = "text", size = free }, "A"
  end
  files[PRIORITY] = self.files[PRIORITY]
  if free >= 0 then
    self.files, self.sequence, self.free = files, sequence, free
  end
  return free >= 0
end

---@param label string
---@param kind "text"|"string"|"image"
---@return sign.AlphaStoredFile?
function Memory:find(label, kind)
  local file = self.files[label]
  return file and file.type == kind and file or nil
end

---@param label string
---@param kind "text"|"string"|"image"
---@return table? command
function Memory:written(label, kind)
  return (self:find(label, kind) or {}).written
end

function Memory:release()
  self.files[PRIORITY].written = nil
end

local function runs_on(file, wday)
  local days = file.first_day or "daily"
  if days == "always" or days == "never" then
    return days == "always"
  end
  local is_range = #days == 3 and #file.last_day == 3
  return times.days(is_range and days .. "-" .. file.last_day or days)[wday]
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
  local priority, running = self:written(PRIORITY, "text"), {}
  if priority and priority.items[1] then
    return { priority.items }
  end
  for _, label in ipairs(self.sequence) do
    local file, text = self.files[label], self:written(label, "text")
    if text and (not now or runs_on(file, now.wday) and runs_at(file, now)) then
      running[#running + 1] = text.items
    end
  end
  return running
end

return Memory
