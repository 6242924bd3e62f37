local encode = require("sign.core").families.signaltech --[[@as sign.core.Signaltech]]

local WORDS = { full = "FULL", open = "OPEN", closed = "CLSd", blank = "" }

---A request, or an answer, which has only `command`.
---@class sign.SignaltechPacket: sign.DecodedPacket
---@field command "number"|"full"|"open"|"closed"|"blank"|"ack"|"nak"
---@field addr? integer
---@field ack? boolean
---@field text? string
---@field checksum? integer

---@class sign.SignaltechState: sign.SimulatorState
---@field private addr? integer nil if it accepts every address
---@field shown string
---@field digits integer
local State = {}
State.__index = State

---@param options table
---@return sign.SignaltechState
function State.new(options)
  return setmetatable({ addr = options.addr, digits = options.digits, shown = "" }, State)
end

---@private
function State:is_addressed(packet)
  return packet.addr ~= nil and (self.addr == nil or packet.addr == self.addr)
end

function State:receive(packet)
  if not self:is_addressed(packet) then
    return nil
  end
  self.shown = packet.text or WORDS[packet.command]
  if packet.ack then
    return encode.answer(true)
  end
end

function State:reject(packet)
  if self:is_addressed(packet) and packet.ack then
    return encode.answer(false)
  end
end

function State:text()
  return (self.shown:gsub("^ +", ""))
end

function State:scene()
  local shown = self.shown
  return {
    kind = "digits",
    count = self.digits,
    color = (shown == "FULL" or shown == "CLSd") and "red" or "green",
    runs_for = 0,
    text_at = function()
      return shown
    end,
  }
end

return State
