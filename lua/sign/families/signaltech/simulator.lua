local answer = require("sign.core").families.signaltech.answer

local WORDS = { full = "FULL", open = "OPEN", closed = "CLSd", blank = "" }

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

return State
