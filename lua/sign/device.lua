-- What all devices share: a command is encoded in C, and its bytes go to the port's link.
local check = require "sign.check"
local core = require "sign.core"
local family = require "sign.family"
local Lease = require "sign.link.lease"
local link_settings = require "sign.link.settings"
local runtime = require "sign.runtime"
local transport = require "sign.transport"

local SEND_LIMIT = 65000 -- fits a datagram

---@class sign.Device
---@field show fun(self: sign.Device, value: sign.Content): true?, string?, sign.Code?
---@field clear fun(self: sign.Device): true?, string?, sign.Code?
---@field encode fun(self: sign.Device, method: string, ...: any): string?, string?, sign.Code?
---@field codec sign.core.Codec|false false once closed
---@field family sign.Family
---@field label string names the sign and its port in failures
---@field endpoint sign.Endpoint
---@field settings sign.LinkSettings
---@field package lease sign.Lease
local Device = {}

local device = {}

---@param self any
---@return sign.core.Codec
function device.check_open(self)
  if type(self) ~= "table" or self.codec == nil then
    core.raise("call this method on a device, with a colon: device:method(...)")
  end
  return self.codec or core.raise("this device is closed")
end

---Sends what an encoder returned, or passes its failure on.
---@param self sign.Device
---@param bytes string?
---@param message? string
---@param code? sign.Code
---@return true? sent
---@return string? message
---@return sign.Code? code
function device.deliver(self, bytes, message, code)
  if bytes then
    local sent, cause, cause_code = self.lease:transmit(self.settings, self.codec, bytes)
    if sent then
      return true
    end
    return nil, self.label .. ": " .. core.printable(cause), cause_code
  elseif self.endpoint.on_refusal then
    self.endpoint.on_refusal(message)
  end
  return nil, message, code
end

local function check_raw(self, bytes, message, code)
  device.check_open(self)
  if bytes == nil and code ~= nil then
    return nil, message, code
  elseif #check.type(bytes, "the bytes", "string") > SEND_LIMIT then
    return nil, ("%s: cannot send more than %d bytes"):format(self.label, SEND_LIMIT), "invalid"
  elseif bytes == "" then
    return nil, self.label .. ": there are no bytes to send", "invalid"
  end
  return bytes
end

---@param bytes string
---@return true? sent
---@return string? message
---@return sign.Code? code
function Device:send(bytes, ...)
  return device.deliver(self, check_raw(self, bytes, ...))
end

---@return true
function Device:close()
  if type(self) ~= "table" or self.codec ~= false then
    device.check_open(self)
    self.codec = false
    self.lease:close()
  end
  return true
end

local function describe(self)
  return self.label
end

local function new_class(definition)
  local methods = { send = Device.send, close = Device.close }
  local encoders = { send = check_raw }
  for name, encoder in pairs(definition.commands) do
    encoders[name] = encoder
    methods[name] = function(self, ...)
      return device.deliver(self, encoder(self, ...))
    end
  end
  for name, method in pairs(definition.methods or {}) do
    methods[name] = method
  end
  methods.encode = core.new_encode(function(self, name, ...)
    device.check_open(self)
    return check.name(name, "method", encoders)(self, ...)
  end, encoders)
  return { __index = methods, __close = Device.close, __tostring = describe }
end

local classes = {}

local function check_required(definition, options)
  for name, option in pairs(definition.options) do
    if option.required and options[name] == nil then
      core.raise(("%s needs the option %s: %s"):format(definition.name, name, option.help))
    end
  end
end

---@param name string a family
---@param given any the user's options
---@return sign.Device
function device.new(name, given)
  local definition = family.named(name)
  local options = family.options(definition, given)
  check_required(definition, options)
  if runtime.in_nginx() and (given or {}).keep_open == nil then
    options.keep_open = false -- an idle connection would lock the other workers out
  end
  local codec = core.families[name].codec(options) -- checks them, so it comes before the label
  local detail = definition.label(options)
  local sign_name = detail and name .. " " .. detail or name
  local endpoint = transport.endpoint(definition, options, sign_name)
  local label = sign_name .. " on " .. core.printable(endpoint.name)
  classes[name] = classes[name] or new_class(definition)
  return setmetatable({
    codec = codec,
    family = definition,
    label = label,
    endpoint = endpoint,
    settings = link_settings(definition, options, endpoint, label),
    lease = Lease.new(endpoint),
  }, classes[name])
end

return device
