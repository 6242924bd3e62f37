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

local check_self = check.method_of(Simulator, "simulator")

---@param bytes string any part of a stream
---@return string? answer what the sign sends back, or ""
---@return string? message
---@return sign.Code? code
function Simulator:feed(bytes)
  local state, answers = check_self(self).state, {}
  local problem = decode.problem_with(bytes)
  if problem then
    return nil, problem, "invalid"
  end
  local input = self.pending .. bytes
  self.pending = ""
  for kind, span in decode.spans(self.codec, input, false) do
    local handle = kind == "packet" and state.receive or kind == "flawed" and state.reject
    if handle then
      answers[#answers + 1] = handle(state, core.packet(self.codec, span), span)
    elseif kind == "partial" then
      self.pending = span
    end
  end
  return table.concat(answers)
end

---@return string
function Simulator:text()
  return check_self(self).state:text()
end

local FORMATS = { ansi = "still", svg = "svg" }

---@param format "ansi"|"svg"
---@return string
function Simulator:render(format)
  check_self(self)
  return require("sign.preview.picture")[check.name(format, "format", FORMATS)](self, true)
end

---sign.simulator
---@param definition sign.Family
---@param given? table the device's options
---@return sign.Simulator
return function(definition, given)
  local options = device.options(definition, given)
  return setmetatable({
    is_simulator = true,
    codec = core.families[definition.name].codec(options), -- checks them, so it comes first
    state = definition.load_simulator().new(options),
    pending = "",
  }, Simulator)
end
