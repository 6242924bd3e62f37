-- A virtual sign. It knows only the bytes that it is fed.
local check = require "sign.check"
local core = require "sign.core"
local decode = require "sign.preview.decode"
local device = require "sign.device"

---What each family's simulator.lua makes with `new(options)`.
---@class sign.SimulatorState
---@field receive fun(self, packet: table, bytes: string): string? the sign's answer
---@field reject? fun(self, packet: table, bytes: string): string? the same, for a flawed packet
---@field text fun(self): string
---@field scene fun(self): sign.Scene
---@field clock? sign.SimulatorClock

---@class sign.Simulator
---@field is_simulator true
---@field package codec sign.core.Codec
---@field state sign.SimulatorState for this folder; tools use `picture.scene` and `preview.set_clock`
---@field package pending string the start of a packet
local Simulator = {}
Simulator.__index = Simulator

local simulator = {}

local check_self = check.method_of(Simulator, "simulator")

---@param bytes string any part of a stream
---@return string? answer what the sign sends back, or ""
---@return string? message
---@return sign.Code? code
function Simulator:feed(bytes)
  local state = check_self(self).state
  local problem = decode.problem_with(bytes)
  if problem then
    return nil, problem, "invalid"
  end
  local input = self.pending .. bytes
  self.pending = ""
  local answers = {}
  for kind, span in decode.spans(self.codec, input, false) do
    local answer
    if kind == "packet" then
      answer = state:receive(core.packet(self.codec, span), span)
    elseif kind == "flawed" and state.reject then
      answer = state:reject(core.packet(self.codec, span), span)
    elseif kind == "partial" then
      self.pending = span
    end
    if answer then
      table.insert(answers, answer)
    end
  end
  return table.concat(answers)
end

---@return string
function Simulator:text()
  return check_self(self).state:text()
end

local FORMATS = { ansi = true, svg = true }

---@param format "ansi"|"svg"
---@return string
function Simulator:render(format)
  check_self(self)
  check.name(format, "format", FORMATS)
  local picture = require "sign.preview.picture"
  if format == "svg" then
    return picture.svg(self)
  end
  return picture.still(self, true)
end

---sign.simulator
---@param definition sign.Family
---@param given? table the device's options
---@return sign.Simulator
function simulator.new(definition, given)
  local options = device.options(definition, given)
  return setmetatable({
    is_simulator = true,
    codec = core.families[definition.name].codec(options), -- checks them, so it comes first
    state = definition.load_simulator().new(options),
    pending = "",
  }, Simulator)
end

---For a state's `text`. No line keeps the spaces at its end.
---@param lines table[] each a list of parts
---@param text_of fun(part: any): string
---@return string
function simulator.join_lines(lines, text_of)
  local texts = {}
  for index, line in ipairs(lines) do
    local parts = {}
    for _, part in ipairs(line) do
      parts[#parts + 1] = text_of(part)
    end
    texts[index] = table.concat(parts):match("^.*[^ ]") or ""
  end
  return table.concat(texts, "\n")
end

return simulator
