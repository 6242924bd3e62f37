local core = require "sign.core"
local Native = require "sign.transport.native"

---@class sign.SerialConnection: sign.NativeConnection
---@field private line_id? string the settings in force
local Serial = setmetatable({ reopen_pause = 0.015 }, Native) -- longer than a waiter takes to notice
Serial.__index = Serial

function Serial:configure(line)
  if self.line_id == line.id then
    return true
  end
  self.line_id = line.id
  return self.channel:configure(line)
end

local serial = {}

---@param path string
---@return sign.Endpoint
function serial.endpoint(path)
  local endpoint = { name = path, medium = "serial" }

  function endpoint.key()
    return core.real_path(path)
  end

  function endpoint.open()
    local channel, message, code = core.open_serial(endpoint.key())
    return channel and Serial:new(channel), message, code
  end

  return endpoint
end

return serial
