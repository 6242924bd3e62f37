local Clock = require "sign.preview.clock"
local simulator = require "sign.preview.simulator"
local times = require "sign.times"

---@class sign.M500DecodedPacket: sign.DecodedPacket
---@field erase boolean
---@field addr? integer[]
---@field sections sign.M500Section[]

---By its type, it has `file` and `frames`; `id` and `files`; `id`, `days`, `from`, `through` and
---`files`; `count` and `minutes`; `on`; `hour`, `min` and `sec`, and for a clock also `year`,
---`month`, `day`, `weekday` and `hours`; `id` and `rows`; or `value`.
---@class sign.M500Section
---@field type "file"|"playlist"|"schedule"|"alarm"|"chime"|"on_time"|"off_time"|"clock"|"image"|"self_test"|"undocumented"
---@field frames? sign.DecodedItem[][] of a file
---@field through? string a schedule entry's last minute
---@field rows? string[] of an image, with ? for a colour that no document names

---@class sign.M500State: sign.SimulatorState
---@field private addresses? table<integer, true> nil if it accepts every address
---@field clock sign.SimulatorClock
---@field private hours 12|24
---@field private files table<integer, table[]> their frames
---@field private playing integer[] the file or the playlist that was written last
---@field private entries table<integer, table>
---@field images table<integer, string[]>
---@field private on_time integer
---@field private off_time integer
local State = { scene = require "sign.families.m500.scene" }
State.__index = State

local function address_set(addr)
  if addr == "all" or addr == false then
    return nil
  end
  local set = {}
  for _, address in ipairs(type(addr) == "table" and addr or { addr }) do
    set[address] = true
  end
  return set
end

---@param options table
---@return sign.M500State
function State.new(options)
  return setmetatable({
    addresses = address_set(options.addr),
    clock = Clock.new(),
    hours = options.hours,
    files = {},
    playing = {},
    entries = {},
    images = {},
    on_time = 0,
    off_time = 0,
  }, State)
end

-- What each type of section changes.
local store = {}

function store.file(state, section)
  state.files[section.file] = section.frames
  state.playing = { section.file }
end

function store.playlist(state, section)
  state.playing = section.files
end

function store.schedule(state, section)
  if section.days == "" then
    state.entries[section.id] = nil
    return
  end
  state.entries[section.id] = {
    days = times.days(section.days),
    from = times.time_of_day(section.from, "from"),
    to = times.time_of_day(section.through, "through") + 60,
    files = section.files,
  }
end

function store.clock(state, section)
  state.clock:set(section)
  state.hours = section.hours
end

function store.image(state, section)
  state.images[section.id] = section.rows
end

function store.on_time(state, section)
  state.on_time = times.second_of_day(section)
end

function store.off_time(state, section)
  state.off_time = times.second_of_day(section)
end

---@private
function State:is_addressed(packet)
  if not packet.addr then
    return true
  end
  for _, address in ipairs(packet.addr) do
    if not self.addresses or self.addresses[address] then
      return true
    end
  end
  return false
end

function State:receive(packet)
  if not self:is_addressed(packet) then
    return
  end
  if packet.erase then
    self.files = {}
    self.playing = {}
  end
  for _, section in ipairs(packet.sections) do
    if store[section.type] then
      store[section.type](self, section)
    end
  end
end

---@private
---@return integer[]
function State:current_files()
  local now = self.clock:read()
  local second = times.second_of_day(now)
  local off_seconds = (self.on_time - self.off_time) % times.DAY
  if self.off_time ~= 0 and (second - self.off_time) % times.DAY < off_seconds then
    return {}
  end
  local first
  for id, entry in pairs(self.entries) do
    local applies = entry.days[now.wday] and second >= entry.from and second < entry.to
    if applies and (not first or id < first) then
      first = id
    end
  end
  if first then
    return self.entries[first].files
  end
  return self.playing
end

---@return {type: string, value: any}[][]
function State:current_frames()
  local frames = {}
  for _, file in ipairs(self:current_files()) do
    for _, frame in ipairs(self.files[file] or {}) do
      frames[#frames + 1] = frame
    end
  end
  return frames
end

---The characters that an item shows, if it shows any.
---@return string?
function State:item_characters(item)
  if item.type == "text" then
    return item.value
  elseif item.type == "time" then
    return (self.clock:time_text(self.hours):gsub("^ ", ""))
  elseif item.type == "date" then
    local now = self.clock:read()
    return ("%02d/%02d/%02d"):format(now.month, now.day, now.year % 100)
  end
  return nil
end

local PLACEHOLDERS = {
  symbol = "[%s]",
  cartoon = "[%s]",
  graphic = "[%s]",
  image = "[image %s]",
  glyph = "[glyph %s]",
  temperature = "[temperature]",
}

function State:text()
  return simulator.join_lines(self:current_frames(), function(item)
    return self:item_characters(item)
      or (PLACEHOLDERS[item.type] or ""):format(tostring(item.value))
  end)
end

return State
