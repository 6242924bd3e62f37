local answer = require("sign.core").families.signaltech.answer

local WORDS = { full = "FULL", open = "OPEN", closed = "CLSd", blank = "" }

---A request, or an answer, which has only `command`.
---@class sign.SignaltechPacket: sign.DecodedPacket
---@field command "number"|"full"|"open"|"closed"|"blank"|"ack"|"nak"
---@field addr? integer
---@field ack? boolean
---@field text? string
---@field checksum? integer

---@class sign.SignaltechState: sign.SimulatorState
---@field private addr? integer none obeys every address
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
  return packet.addr ~= nil and packet.addr == (self.addr or packet.addr)
end

function State:receive(packet)
  if self:is_addressed(packet) then
    self.shown = packet.text or WORDS[packet.command]
    return packet.ack and answer(true) or nil
  end
end

function State:reject(packet)
  return self:is_addressed(packet) and packet.ack and answer(false) or nil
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
