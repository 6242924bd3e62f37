-- What all devices share: a command is encoded in C, and its bytes go to the port's link.
local core = require "sign.core"
local Link = require "sign.io.link"
local runtime = require "sign.runtime"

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
---@field slots? string what the option `slot` of `show` takes, if it has that
---@field image_room? fun(options: table): integer, integer the display's width and height, where they depend on the model
---@field image_files? fun(options: table, slot: any): table[] what `configure`, which erases the sign, needs before `show` takes an image
---@field reads_clock? table<string, true> the commands that are encoded again when their packet leaves
---@field numeric? true it shows digits, so a value that arrives as text is read as a number
---@field load_simulator fun(): {new: fun(options: table): sign.SimulatorState}
---@field load_probe? fun(): sign.Probe for `signctl probe`
---@field plan? fun(device: sign.Device, value: table, started: number, paused_at?: number): sign.Plan?, string?, sign.Code? for values that run on the sign
---@field methods? table<string, function> for what is more than sending a command's bytes

---How one device uses its link: its options, with the defaults filled in.
---@class sign.LinkSettings: sign.DeviceOptions
---@field gap_after_ack number
---@field byte_time number

---@class sign.Device
---@field show fun(self: sign.Device, value: sign.Content|sign.Image): true?, string?, sign.Code?
---@field clear fun(self: sign.Device): true?, string?, sign.Code?
---@field encode fun(self: sign.Device, method: string, ...: any): string?, string?, sign.Code?
---@field codec sign.core.Codec|false false once closed
---@field family sign.Family
---@field label string names the sign and its port in failures
---@field sign_name string the family and the address
---@field endpoint sign.Endpoint
---@field settings sign.LinkSettings
---@field rules sign.core.Rules the same, for C
---@field link? sign.Link once it has been used
---@field share? any set by the link, whose port stays open while any device holds this
local Device = {}

local device = {
  COMMON_OPTIONS = core.common_options,
  options = core.options,
  check_open = core.check_open,
  transmit = Link.transmit,
}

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

local function deliver(self, compose, bytes, message, code)
  if not bytes then
    if self.endpoint.on_refusal then
      self.endpoint.on_refusal(message)
    end
    return nil, message, code
  end
  local answer, failure, failure_code = Link.transmit(self, { bytes = bytes, compose = compose })
  if not answer then
    return nil, failure, failure_code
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
  local function compose()
    if self.codec then -- it may have been closed while the command waited
      return (encode())
    end
  end
  return deliver(self, compose, core.raw_bytes(self, encode()))
end

---@param bytes string
---@return true? sent
---@return string? message
---@return sign.Code? code
function Device:send(bytes, ...)
  return deliver(self, nil, core.raw_bytes(self, bytes, ...))
end

---@return true
function Device:close()
  if type(self) == "table" and self.codec == false then -- closed already
    return true
  end
  core.check_open(self)
  self.codec = false
  if self.link then
    self.link:release()
  end
  self.link = nil
  self.share = nil
  return true
end

local function describe(self)
  return self.label
end

-- Each of the family's commands, such as `show`, becomes a method that encodes and then delivers.
local function new_class(definition)
  local methods = { send = Device.send, close = Device.close }
  local encoders = { send = core.raw_bytes }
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
  function methods:encode(name, ...)
    core.check_open(self)
    if type(name) ~= "string" then
      core.raise("method must be a name, not " .. core.describe(name))
    elseif not encoders[name] then
      core.raise(core.unknown(name, "method", encoders))
    end
    return encoders[name](self, ...)
  end
  return { __index = methods, __close = Device.close, __tostring = describe }
end

local classes = {}

local function find_endpoint(definition, options, sign_name, load_preview)
  local port = options.port
  local name = port
  if port == nil then
    name = os.getenv("SIGN_PORT") or ""
  end
  if name == "preview" or name == "simulator" or name == "" and not port then
    return load_preview().endpoint(definition, options, sign_name, name ~= "")
  elseif type(name) ~= "string" then
    return require("sign.io.custom").endpoint(port)
  end
  local endpoint, problem = core.endpoint(name, definition.network_port)
  if not endpoint then
    ---@cast problem string
    return require("sign.io.custom").unusable(name, problem, not port)
  end
  return endpoint
end

local function is_trace_wanted()
  local setting = os.getenv("SIGN_TRACE") or ""
  return setting ~= "" and setting ~= "0"
end

---@param definition sign.Family
---@param given any the user's options
---@param load_preview fun(): sign.Preview for a sign that is drawn, and for SIGN_TRACE
---@return sign.Device
function device.new(definition, given, load_preview)
  local name = definition.name
  local options = core.options(definition, given, true)
  if runtime.nginx and (given or {}).keep_open == nil then
    options.keep_open = false -- an idle connection would lock the other workers out
  end
  local codec = core.families[name].codec(options) -- checks them, so it comes before the label
  local detail = definition.label(options)
  local sign_name = detail and name .. " " .. detail or name
  local endpoint = find_endpoint(definition, options, sign_name, load_preview)
  local label = sign_name .. " on " .. core.printable(endpoint.name)
  classes[name] = classes[name] or new_class(definition)
  if is_trace_wanted() then
    options.trace = load_preview().tracer(definition, options, label, options.trace)
  end
  return setmetatable({
    codec = codec,
    family = definition,
    label = label,
    sign_name = sign_name,
    endpoint = endpoint,
    rules = core.new_rules(options, definition, endpoint),
    settings = options,
  }, classes[name])
end

return device
