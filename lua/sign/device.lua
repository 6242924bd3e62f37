-- What all devices share: a command is encoded in C, and its bytes go to the port's link.
local check = require "sign.check"
local core = require "sign.core"
local Lease = require "sign.link.lease"
local link_settings = require "sign.link.settings"
local runtime = require "sign.runtime"
local transport = require "sign.transport"

local SEND_LIMIT = 65000 -- fits a datagram

---@alias sign.Code "invalid"|"unsupported"|"timeout"|"nak"|"busy"|"io"

---@class sign.Option
---@field help string
---@field default? any
---@field is_text? boolean signctl passes it on as typed, even if it looks like a number
---@field required? boolean for a device; decoders and simulators do without
---@field example? any what a preview uses for a required option

---What families/NAME/init.lua returns.
---@class sign.Family
---@field name string
---@field options table<string, sign.Option> its own; C checks their values
---@field baud integer
---@field gap {serial: number, network: number, network_after_ack?: number}
---@field network_port? integer
---@field hints? {timeout: string, nak: string} what to check; a sign that answers has them
---@field label fun(options: table): string? what tells this sign from others on its port
---@field commands table<string, function> from a device and arguments to bytes; `show` and `clear` at least
---@field numeric? true it shows digits, so a value that is fed as text is read as a number
---@field load_simulator fun(): {new: fun(options: table): sign.SimulatorState}
---@field probe? sign.Probe for `signctl probe`
---@field plan? fun(device: sign.Device, value: table, started: number): sign.Plan?, string?, sign.Code? for a schedule's values that run on the sign
---@field methods? table<string, function> for what is more than sending a command's bytes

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

---@class sign.DeviceOptions
---@field port? string|sign.Transport|sign.Simulator
---@field baud? integer
---@field mode? string
---@field rs485? boolean
---@field timeout? number
---@field wait? number
---@field retries? integer
---@field gap? number
---@field keep_open? boolean
---@field trace? fun(direction: "tx"|"rx", bytes: string)

---@type table<string, sign.Option>
device.COMMON_OPTIONS = {
  port = {
    is_text = true,
    help = "a serial port's path, tcp://HOST:PORT, udp://HOST:PORT or preview",
  },
  baud = { help = "the serial speed" },
  mode = { default = "8N1", help = "data bits, parity and stop bits" },
  rs485 = { default = false, help = "have the kernel switch an on-board RS-485 driver" },
  timeout = { default = 1, help = "seconds for each attempt, on top of the time on the wire" },
  wait = { default = 10, help = "seconds to queue for a port that others are using" },
  retries = { default = 2, help = "further attempts after a failure" },
  gap = { help = "least quiet time between packets, in seconds" },
  keep_open = { default = true, help = "keep the port between commands" },
  trace = { help = "a function that is given the bytes in each direction" },
}

---A copy of the options, with the defaults filled in.
---@param definition sign.Family
---@param given any
---@return table
function device.options(definition, given)
  local known, options = {}, {}
  for _, group in ipairs { device.COMMON_OPTIONS, definition.options } do
    for name, option in pairs(group) do
      known[name], options[name] = true, option.default
    end
  end
  core.check_options(given, known)
  for name, value in pairs(given or {}) do
    options[name] = value
  end
  return options
end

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

---@param definition sign.Family
---@param given any the user's options
---@param load_preview fun(): sign.Preview for the "preview" port, and for SIGN_TRACE
---@return sign.Device
function device.new(definition, given, load_preview)
  local name, options = definition.name, device.options(definition, given)
  check_required(definition, options)
  if runtime.in_nginx() and (given or {}).keep_open == nil then
    options.keep_open = false -- an idle connection would lock the other workers out
  end
  local codec = core.families[name].codec(options) -- checks them, so it comes before the label
  local detail = definition.label(options)
  local sign_name = detail and name .. " " .. detail or name
  local endpoint = transport.endpoint(definition, options, sign_name, load_preview)
  local label = sign_name .. " on " .. core.printable(endpoint.name)
  classes[name] = classes[name] or new_class(definition)
  return setmetatable({
    codec = codec,
    family = definition,
    label = label,
    endpoint = endpoint,
    settings = link_settings(definition, options, endpoint, label, load_preview),
    lease = Lease.new(endpoint),
  }, classes[name])
end

return device
