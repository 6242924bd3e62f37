-- A port held for a scan. A link rests after each silence, which would make a scan ten times as
-- long; this only counts the answers, and leaves it to the scan to find whose they were.
local core = require "sign.core"
local exit = require "signctl.exit"
local runtime = require "sign.runtime"

---@class signctl.Bus
---@field private name string
---@field private connection sign.Connection
---@field private device sign.Device the one that was last asked
---@field private request string
---@field private pending string
local Bus = {}
Bus.__index = Bus

---@private
function Bus:check(result, message, code)
  return exit.unless(result, message and self.name .. ": " .. message, code)
end

---@param device sign.Device
---@return signctl.Bus
function Bus.open(device)
  local self = setmetatable({ name = device.endpoint.name, pending = "" }, Bus)
  self.connection = self:check(device.endpoint.open(device.settings, {}))
  exit.defer(function()
    self.connection:close()
  end)
  return self
end

---@param seconds number
---@return integer answers that came in that time
function Bus:listen(seconds)
  local deadline, answers, trace = runtime.now() + seconds, 0, self.device.settings.trace
  repeat
    local bytes = self:check(self.connection:read(deadline))
    if trace and bytes ~= "" then
      trace("rx", bytes)
    end
    for byte in bytes:gmatch(".") do -- one read may hold several answers
      local reply, rest =
        core.find_reply(self.device.codec, self.request, self.pending .. byte, false)
      answers, self.pending = answers + (reply and 1 or 0), reply and "" or rest
    end
  until runtime.now() >= deadline
  return answers
end

---Sends a request, and listens while it is on the wire and for so long after.
---@param device sign.Device
---@param request string
---@param seconds number
---@return integer answers
function Bus:ask(device, request, seconds)
  local connection, settings = self.connection, device.settings
  local wire_time = #request * settings.byte_time
  self.device, self.request = device, request
  if connection.configure then
    self:check(connection:configure(settings.line))
  end
  if settings.trace then
    settings.trace("tx", request)
  end
  self:check(connection:write(request, runtime.now() + wire_time + settings.timeout))
  return self:listen(wire_time + seconds)
end

return Bus
