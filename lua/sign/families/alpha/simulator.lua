local Clock = require "sign.preview.clock"
local core = require "sign.core"
local Memory = require "sign.families.alpha.memory"
local pages = require "sign.families.alpha.pages"
local simulator = require "sign.preview.simulator"
local times = require "sign.times"

local encode = core.families.alpha --[[@as sign.core.Alpha]]

local NO_ERRORS = 0x40 -- the status byte, before any of these is added
local ERROR_BITS = { overflow = 0x08, checksum = 0x10, illegal = 0x20 }
local EVERY_TYPE = { Z = true, ["?"] = true, ["!"] = true, z = true }
local LINE_TYPES = { [7] = "1", [16] = "2" } -- by the sign's height
local HEAD_SIZE = 2 -- a command's letter and its label

---@class sign.AlphaDecodedPacket: sign.DecodedPacket
---@field recipients? {model: string, addr: integer|string}[] an address with a wildcard is as sent
---@field answer? true it comes from a sign, and has no recipients
---@field commands sign.AlphaCommand[]

---By its type, it has `label` and `items`; `label`, `width`, `height` and `rows`; `label` alone;
---`what`; `hour` and `min`; `weekday`; `year`, `month` and `day`; `hours`; `speaker`; `files`;
---`runs`, `locked` and `labels`; `tone`, and perhaps `pitch`, `seconds` and `count`; `addr`;
---`errors`; or the fields of a sign.AlphaInfo.
---@class sign.AlphaCommand
---@field type string "text", "string", "image", one of those after "read_", "read", or a setting
---@field checksum? "right"|"wrong"

---@class sign.AlphaState: sign.SimulatorState
---@field clock sign.SimulatorClock
---@field memory sign.AlphaMemory
---@field model {type: string, width: integer, height: integer, is_red: boolean}
---@field hours 12|24
---@field private codec sign.core.Codec
---@field private addr integer 0 accepts every address
---@field private day_shift integer the weekday is set apart from the date
---@field private errors table<string, true>
---@field private speaker boolean
---@field private ignores_times? boolean
local State = { scene = require "sign.families.alpha.scene" }
State.__index = State

---@param options table
---@return sign.AlphaState
function State.new(options)
  local model = {}
  model.type, model.width, model.height, model.is_red = encode.model(options.model)
  return setmetatable({
    clock = Clock.new(),
    memory = Memory.new(),
    model = model,
    hours = options.hours,
    codec = encode.codec(options),
    addr = options.addr,
    day_shift = 0,
    errors = {},
    speaker = false,
  }, State)
end

---@return osdate
function State:now()
  local now = self.clock:read()
  now.wday = (now.wday - 1 + self.day_shift) % 7 + 1
  return now
end

local function set_weekday(state, wday)
  state.day_shift = wday - state.clock:read().wday
end

-- Each carries out a command, and returns the name of its error, if it has one.
local handlers = {}

function handlers.text(state, command)
  local file = state.memory:find(command.label, command.type)
  if not file then
    return "illegal"
  elseif not file.size or #command.bytes - HEAD_SIZE <= file.size then
    file.written = command
    return nil
  end
  -- The write is too long. A text then keeps one byte more than its size, and a string is emptied.
  local bytes = command.bytes:sub(1, HEAD_SIZE + (file.type == "text" and file.size + 1 or 0))
  file.written = core.packet(state.codec, encode.answer(bytes)).commands[1]
  file.written.bytes = bytes
  return file.type == "text" and "overflow" or "illegal"
end

handlers.string = handlers.text
handlers.image = handlers.text

function handlers.memory(state, command)
  if not state.memory:configure(command.files) then
    return "overflow"
  end
  state.ignores_times = false
end

function handlers.run_times(state, command)
  state.memory:release()
  for _, entry in ipairs(command.files) do
    local file = state.memory:find(entry.label, "text")
    if not file then
      return "illegal"
    end
    for key, value in pairs(entry) do
      file[key] = value
    end
  end
end

handlers.run_days = handlers.run_times

function handlers.sequence(state, command)
  state.ignores_times = command.runs == "always"
  if #command.labels > 0 then
    state.memory.sequence = command.labels
  end
end

function handlers.time(state, command)
  state.clock:set { hour = command.hour, min = command.min, sec = 0 }
end

function handlers.date(state, command)
  local wday = state:now().wday
  state.clock:set(command)
  set_weekday(state, wday)
end

function handlers.weekday(state, command)
  set_weekday(state, (next(times.days(command.weekday))))
end

function handlers.hours(state, command)
  state.hours = command.hours
end

function handlers.speaker(state, command)
  state.speaker = command.speaker
end

function handlers.address(state, command)
  state.addr = command.addr
end

function handlers.clear_errors(state)
  state.errors = {}
end

function handlers.unknown()
  return "illegal"
end

-- Each returns what a read of that setting brings back.
local readers = {}

function readers.errors(state)
  local status = NO_ERRORS
  for name in pairs(state.errors) do
    status = status + ERROR_BITS[name]
  end
  state.errors = {}
  return string.char(status)
end

function readers.time(state)
  local now = state:now()
  return ("%02d%02d"):format(now.hour, now.min)
end

function readers.date(state)
  local now = state:now()
  return ("%02d%02d%02d"):format(now.month, now.day, now.year % 100)
end

function readers.weekday(state)
  return ("%d"):format(state:now().wday)
end

function readers.hours(state)
  return state.hours == 12 and "S" or "M"
end

function readers.speaker(state)
  return state.speaker and "00" or "FF"
end

function readers.info(state)
  local settings = readers.time(state) .. readers.hours(state) .. readers.speaker(state)
  return ("SIMULATOR0126%s%04X,%04X"):format(settings, Memory.SIZE, state.memory.free)
end

-- An answer has the letter of the write, which comes before that of the read.
local function answer(state, command)
  local head = string.char(command.bytes:byte(1) - 1, command.bytes:byte(2))
  if command.type == "read" then
    if not readers[command.what] then
      return nil
    end
    return encode.answer(head .. readers[command.what](state))
  end
  local written = state.memory:written(command.label, command.type:match("_(.*)"))
  return encode.answer(written and written.bytes or head)
end

local function matches_model(model, wanted)
  if #wanted > 1 then -- a name, and not a type character
    wanted = encode.model(wanted)
  end
  return EVERY_TYPE[model.type]
    or EVERY_TYPE[wanted]
    or wanted == model.type
    or wanted == LINE_TYPES[model.height]
end

local function matches_address(own, wanted)
  if own == 0 or wanted == 0 or wanted == own then
    return true
  end
  -- A string has "?" for any hexadecimal digit.
  return type(wanted) == "string"
    and ("%02X"):format(own):find((wanted:upper():gsub("%?", "."))) ~= nil
end

---@private
function State:is_addressed(packet)
  for _, recipient in ipairs(packet.recipients or {}) do
    if
      matches_model(self.model, recipient.model) and matches_address(self.addr, recipient.addr)
    then
      return true
    end
  end
  return false
end

function State:receive(packet, bytes)
  if not self:is_addressed(packet) then
    return nil
  end
  local reply
  local next_command = bytes:gmatch("\2([^\3\4]*)")
  for _, command in ipairs(packet.commands) do
    command.bytes = next_command()
    if command.checksum == "wrong" then
      self.errors.checksum = true
    elseif command.type:find("^read") then
      reply = answer(self, command)
    elseif handlers[command.type] then
      local failure = handlers[command.type](self, command)
      if failure then
        self.errors[failure] = true
      end
    end
  end
  return reply
end

State.reject = State.receive

---@return sign.AlphaPage[]
function State:pages()
  if self.ignores_times then
    return pages(self, self.memory:running())
  end
  return pages(self, self.memory:running(self:now()))
end

function State:text()
  return simulator.join_lines(self:pages(), function(run)
    return run.text or ("[%s]"):format(run.name)
  end)
end

return State
