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

local RELEASE_DELAY = 0.2 -- for a server to free its port

---@private
function Bus:attempt(step, seconds, bytes)
  local connection = self.connection
  local deadline = runtime.now() + seconds
  local function advance()
    return connection[step](connection, runtime.now(), deadline, bytes, self.device.rules)
  end
  local result, message, code, mode = advance()
  while result == false do -- it is not done, and says what to wait for
    local wake_at, fd = message, code
    runtime.wait_until(wake_at, fd, mode)
    result, message, code, mode = advance()
  end
  return result, message and self.name .. ": " .. message, code
end

---@package
function Bus:perform(step, seconds, bytes)
  return exit.unless(self:attempt(step, seconds, bytes))
end

---@param device sign.Device
---@param name string of the port, for messages
---@return signctl.Bus
function Bus.open(device, name)
  local self = setmetatable({ name = name, device = device, pending = "" }, Bus)
  self.connection = core.new_connection(device.endpoint)
  self:perform("open", device.settings.timeout)
  exit.defer(function()
    self:perform("close", 0)
  end)
  return self
end

---Asks a device server for RFC 2217, since not all greet, and disconnects.
---@param device sign.Device on an rfc2217:// port
---@param name string
---@return "tcp"|"telnet"|"rfc2217" mode that it answered in
function Bus.find_mode(device, name)
  local self = Bus.open(device, name)
  local _, message, code = self:attempt("prepare", device.settings.timeout, "")
  exit.unless(code ~= "busy", message, code)
  local mode = self.connection:mode()
  self:perform("close", 0)
  runtime.wait_until(runtime.now() + RELEASE_DELAY)
  return mode
end

---@param seconds number
---@return integer answers that came in that time
function Bus:listen(seconds)
  local deadline = runtime.now() + seconds
  local answers = 0
  local trace = self.device.settings.trace
  repeat
    local bytes = self:perform("read", deadline - runtime.now())
    if trace and bytes ~= "" then
      trace("rx", bytes)
    end
    for byte in bytes:gmatch(".") do -- one read may hold several answers
      local input = self.pending .. byte
      local found, consumed = core.find_reply(self.device.codec, self.request, input)
      if found then
        answers = answers + 1
        self.pending = ""
      else
        self.pending = input:sub(consumed + 1)
      end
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
  local settings = device.settings
  local wire_time = #request * settings.byte_time
  self.device = device
  self.request = request
  self:perform("prepare", settings.timeout, request)
  if settings.trace then
    settings.trace("tx", request)
  end
  self:perform("write", wire_time + settings.timeout, request)
  return self:listen(wire_time + seconds)
end

return Bus
