local Clock = require "sign.preview.clock"
local core = require "sign.core"
local Memory = require "sign.families.alpha.memory"
local pages = require "sign.families.alpha.pages"
local times = require "sign.times"

local encode = core.families.alpha

local ERRORS_MARK, ERROR_BITS = 0x40, { overflow = 0x08, checksum = 0x10, illegal = 0x20 }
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
---@field private addr integer 0 obeys every address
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
local obey = {}

function obey.text(state, command)
  local file = state.memory:find(command.label, command.type)
  if not file then
    return "illegal"
  elseif not file.size or #command.bytes - HEAD_SIZE <= file.size then
    file.written = command
    return nil
  end
  -- A text keeps one byte more than it should, and a string keeps none.
  local bytes = command.bytes:sub(1, HEAD_SIZE + (file.type == "text" and file.size + 1 or 0))
  file.written = core.packet(state.codec, encode.answer(bytes)).commands[1]
  file.written.bytes = bytes
  return file.type == "text" and "overflow" or "illegal"
end

obey.string, obey.image = obey.text, obey.text

function obey.memory(state, command)
  if not state.memory:configure(command.files) then
    return "overflow"
  end
  state.ignores_times = false
end

function obey.run_times(state, command)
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

obey.run_days = obey.run_times

function obey.sequence(state, command)
  state.ignores_times = command.runs == "always"
  state.memory.sequence = command.labels[1] and command.labels or state.memory.sequence
end

function obey.time(state, command)
  state.clock:set { hour = command.hour, min = command.min, sec = 0 }
end

function obey.date(state, command)
  local wday = state:now().wday
  state.clock:set(command)
  set_weekday(state, wday)
end

function obey.weekday(state, command)
  set_weekday(state, (next(times.days(command.weekday))))
end

for kind, key in pairs { hours = "hours", speaker = "speaker", address = "addr" } do
  obey[kind] = function(state, command)
    state[key] = command[key]
  end
end

function obey.clear_errors(state)
  state.errors = {}
end

function obey.unknown()
  return "illegal"
end

-- Each returns what a read of that setting brings back.
local report = {}

function report.errors(state)
  local status = ERRORS_MARK
  for name in pairs(state.errors) do
    status = status + ERROR_BITS[name]
  end
  state.errors = {}
  return string.char(status)
end

function report.time(state)
  local now = state:now()
  return ("%02d%02d"):format(now.hour, now.min)
end

function report.date(state)
  local now = state:now()
  return ("%02d%02d%02d"):format(now.month, now.day, now.year % 100)
end

function report.weekday(state)
  return ("%d"):format(state:now().wday)
end

function report.hours(state)
  return state.hours == 12 and "S" or "M"
end

function report.speaker(state)
  return state.speaker and "00" or "FF"
end

function report.info(state)
  local settings = report.time(state) .. report.hours(state) .. report.speaker(state)
  return ("SIMULATOR0126%s%04X,%04X"):format(settings, Memory.POOL, state.memory.free)
end

-- An answer has the letter of the write, which comes before that of the read.
local function answer(state, command)
  local head = string.char(command.bytes:byte(1) - 1, command.bytes:byte(2))
  if command.type == "read" then
    return report[command.what] and encode.answer(head .. report[command.what](state))
  end
  local written = state.memory:written(command.label, command.type:match("_(.*)"))
  return encode.answer(written and written.bytes or head)
end

---@private
function State:is_addressed(recipient)
  local addr, own = recipient.addr, self.model.type
  local wanted = #recipient.model > 1 and encode.model(recipient.model) or recipient.model
  local is_my_type = EVERY_TYPE[own] or EVERY_TYPE[wanted] or wanted == own
  local matches = addr == self.addr
    or type(addr) == "string" and ("%02X"):format(self.addr):find((addr:gsub("%?", ".")))
  return (is_my_type or wanted == LINE_TYPES[self.model.height])
    and (matches or addr == 0 or self.addr == 0)
end

function State:receive(packet, bytes)
  local is_addressed, reply = false, nil
  for _, recipient in ipairs(packet.recipients or {}) do
    is_addressed = is_addressed or self:is_addressed(recipient)
  end
  local next_command = bytes:gmatch("\2([^\3\4]*)")
  for _, command in ipairs(is_addressed and packet.commands or {}) do
    command.bytes = next_command()
    if command.checksum == "wrong" then
      self.errors.checksum = true
    elseif command.type:find("^read") then
      reply = answer(self, command)
    elseif obey[command.type] then
      local failure = obey[command.type](self, command)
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
  return pages(self, self.memory:running(not self.ignores_times and self:now() or nil))
end

function State:text()
  local lines = {}
  for index, page in ipairs(self:pages()) do
    local parts = {}
    for _, run in ipairs(page) do
      parts[#parts + 1] = run.text or ("[%s]"):format(run.name)
    end
    lines[index] = table.concat(parts):match("^.*[^ ]") or ""
  end
  return table.concat(lines, "\n")
end

return State
