-- Keeps a sign showing the newest value that it was offered, through failures of the port.
local exit = require "sign.cli.exit"
local progress = require "sign.cli.progress"
local runtime = require "sign.runtime"
local terminal = require "sign.cli.terminal"

local RETRY_PAUSE = 1

---@class sign.cli.Sender
---@field private device sign.Device
---@field private value? sign.Content
---@field private wanted? string its bytes
---@field private shown? string the bytes that the sign is known to have
---@field private failure? string the last one that was reported
---@field private ready_at number
local Sender = {}
Sender.__index = Sender

---@param device sign.Device
---@return sign.cli.Sender
function Sender.new(device)
  return setmetatable({ device = device, ready_at = -math.huge }, Sender)
end

---Makes this the value to send next, if the sign can show it.
---@param value sign.Content
---@return true? accepted
---@return string? message
function Sender:offer(value)
  local bytes, message = self.device:encode("show", value)
  if bytes then
    self.value, self.wanted = value, bytes
  end
  return bytes and true, message
end

---@private
function Sender:send()
  local sent, message = progress.send(self.device, "show", self.value)
  if message ~= self.failure then
    terminal.complain(message or tostring(self.device) .. ": working again")
  end
  self.shown, self.failure = sent and self.wanted, message
  -- The link would wait out the gap too, but with a value that is growing old.
  self.ready_at = runtime.now() + (sent and self.device.settings.gap_after_ack or RETRY_PAUSE)
end

---Sends what is due.
---@return number seconds until it should be called again
function Sender:step()
  if self.wanted ~= self.shown and runtime.now() >= self.ready_at then
    self:send()
  end
  return self.wanted == self.shown and math.huge or math.max(self.ready_at - runtime.now(), 0)
end

---Makes a last attempt at what is still to be sent.
---@return integer? status if that failed
function Sender:finish()
  if self.wanted ~= self.shown then
    self:send()
  end
  return self.failure and exit.FAILED
end

return Sender
