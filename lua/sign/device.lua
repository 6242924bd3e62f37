-- What all devices share: a command is encoded in C, and its bytes go to the port's link.
local check = require "sign.check"
local core = require "sign.core"
local Link = require "sign.io.link"
local ports = require "sign.io.ports"
local runtime = require "sign.runtime"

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
---@field reads_clock? table<string, true> the commands that are encoded again when their packet leaves
---@field numeric? true it shows digits, so a value that is fed as text is read as a number
---@field load_simulator fun(): {new: fun(options: table): sign.SimulatorState}
---@field load_probe? fun(): sign.Probe for `signctl probe`
---@field plan? fun(device: sign.Device, value: table, started: number): sign.Plan?, string?, sign.Code? for a schedule's values that run on the sign
---@field methods? table<string, function> for what is more than sending a command's bytes

---How one device uses its link: its options of these names, and `byte_time` on the wire.
---@class sign.LinkSettings: sign.DeviceOptions
---@field gap_after_ack number
---@field byte_time number

---@class sign.Device
---@field show fun(self: sign.Device, value: sign.Content): true?, string?, sign.Code?
---@field clear fun(self: sign.Device): true?, string?, sign.Code?
---@field encode fun(self: sign.Device, method: string, ...: any): string?, string?, sign.Code?
---@field codec sign.core.Codec|false false once closed
---@field family sign.Family
---@field label string names the sign and its port in failures
---@field endpoint sign.Endpoint
---@field settings sign.LinkSettings
---@field rules sign.core.Rules the same, for C
---@field link? sign.Link once it has been used
---@field package share? any keeps the link's port open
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
    help = "a serial port's path, preview, or tcp://HOST:PORT (or udp, telnet, rfc2217)",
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

---Sends a command, and returns what the sign's answer carried, or "".
---@param self sign.Device
---@param bytes string
---@param compose? fun(): string? makes the bytes again, just before they leave
---@return string? data
---@return string? message
---@return sign.Code? code
function device.ask(self, bytes, compose)
  local key = ports.key(self.endpoint)
  if not self.link or self.link.key ~= key then
    self.link, self.share = Link.join(key, self.endpoint)
  end
  local data, cause, code = self.link:transmit(self, bytes, compose)
  if not data then
    return nil, self.label .. ": " .. core.printable(cause), code
  end
  return data
end

local function deliver(self, compose, bytes, message, code)
  if bytes then
    bytes, message, code = device.ask(self, bytes, compose)
  elseif self.endpoint.on_refusal then
    self.endpoint.on_refusal(message)
  end
  if not bytes then
    return nil, message, code
  end
  return true
end

---Sends what an encoder returned, or passes its failure on.
---@param self sign.Device
---@param ... any the bytes; or nil, message, code
---@return true? sent
---@return string? message
---@return sign.Code? code
function device.deliver(self, ...)
  return deliver(self, nil, ...)
end

---For bytes that depend on the time: it is read again when they are about to leave.
---@param self sign.Device
---@param encode fun(): string?, string?, sign.Code?
---@return true? sent
---@return string? message
---@return sign.Code? code
function device.deliver_fresh(self, encode)
  local bytes, message, code = encode()
  return self:send(bytes, message or function()
    return self.codec and encode()
  end, code)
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
function Device:send(bytes, extra, code)
  local compose = bytes and type(extra) == "function" and extra or nil -- from `deliver_fresh`
  return deliver(self, compose, check_raw(self, bytes, extra, code))
end

---@return true
function Device:close()
  if type(self) ~= "table" or self.codec ~= false then
    device.check_open(self)
    self.codec = false
    if self.link then
      self.link:release()
    end
    self.link, self.share = nil, nil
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
  for name in pairs(definition.reads_clock or {}) do
    methods[name] = function(self, first, second, third)
      return device.deliver_fresh(self, function()
        return encoders[name](self, first, second, third)
      end)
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

local function find_endpoint(definition, options, sign_name, load_preview)
  local port, from_environment = options.port, os.getenv("SIGN_PORT") or ""
  if type(port) == "table" then
    local custom = require "sign.io.custom"
    return rawget(port, "is_simulator") and custom.simulator(port) or custom.transport(port)
  elseif port ~= nil and type(port) ~= "string" then
    check.fail(port, "port", "a path, a URL, a simulator or a transport table")
  end
  local name = port or from_environment
  if name == "preview" or name == "" and not port then
    return load_preview().endpoint(definition, options, sign_name, name ~= "")
  end
  local endpoint, problem = ports.endpoint(name, definition.network_port)
  if endpoint or port then
    return endpoint or core.raise(("bad port %s: %s"):format(core.describe(port), problem))
  end
  -- The environment is no mistake in the program, so this does not raise.
  problem = "SIGN_PORT is no port: " .. problem
  return require("sign.io.custom").unusable(core.describe(name), problem)
end

local function gaps(definition, given, medium)
  if given ~= nil or medium == "virtual" then
    return given == nil and 0 or given, given or 0
  end
  local gap = definition.gap[medium == "serial" and "serial" or "network"]
  return gap, medium ~= "serial" and definition.gap.network_after_ack or gap
end

local function tracer(definition, options, label, load_preview)
  local own = options.trace ~= nil and check.type(options.trace, "trace", "function") or nil
  local wanted = os.getenv("SIGN_TRACE") or ""
  if wanted == "" or wanted == "0" then
    return own
  end
  return load_preview().tracer(definition, options, label, own)
end

local function link_settings(definition, options, endpoint, trace)
  local settings = {
    baud = options.baud == nil and definition.baud or options.baud,
    mode = options.mode,
    rs485 = options.rs485,
    timeout = options.timeout,
    wait = options.wait,
    retries = core.check_integer(options.retries, "retries", 0, 1000),
    keep_open = check.type(options.keep_open, "keep_open", "boolean"),
    trace = trace,
  }
  settings.retries = endpoint.retries or settings.retries
  settings.gap, settings.gap_after_ack = gaps(definition, options.gap, endpoint.medium)
  local rules
  rules, settings.byte_time = core.new_rules(settings, endpoint.medium)
  return settings, rules
end

---@param definition sign.Family
---@param given any the user's options
---@param load_preview fun(): sign.Preview for the "preview" port, and for SIGN_TRACE
---@return sign.Device
function device.new(definition, given, load_preview)
  local name, options = definition.name, device.options(definition, given)
  check_required(definition, options)
  if runtime.nginx and (given or {}).keep_open == nil then
    options.keep_open = false -- an idle connection would lock the other workers out
  end
  local codec = core.families[name].codec(options) -- checks them, so it comes before the label
  local detail = definition.label(options)
  local sign_name = detail and name .. " " .. detail or name
  local endpoint = find_endpoint(definition, options, sign_name, load_preview)
  local label = sign_name .. " on " .. core.printable(endpoint.name)
  classes[name] = classes[name] or new_class(definition)
  local trace = tracer(definition, options, label, load_preview)
  local settings, rules = link_settings(definition, options, endpoint, trace)
  return setmetatable({
    codec = codec,
    family = definition,
    label = label,
    endpoint = endpoint,
    settings = settings,
    rules = rules,
  }, classes[name])
end

return device
