-- Finds a family by its name, and reads the options that a user gives it.
local check = require "sign.check"
local core = require "sign.core"

---@alias sign.Code "invalid"|"unsupported"|"timeout"|"nak"|"busy"|"io"

---@class sign.Option
---@field help string
---@field default? any
---@field is_text? boolean signctl passes it on as typed, even if it looks like a number
---@field required? boolean for a device; decoders and simulators do without
---@field example? any what a preview uses for a required option

---What a file in sign/device/ returns.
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
---@field has_probe? true sign/probe/ has a file of this name, for `signctl probe`
---@field plan? fun(device: sign.Device, value: table, started: number): sign.Plan?, string?, sign.Code? for a schedule's values that run on the sign
---@field methods? table<string, function> for what is more than sending a command's bytes

local family = {}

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
family.COMMON_OPTIONS = {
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

---@param name any
---@return sign.Family
function family.named(name)
  check.name(name, "family", core.families)
  return (require("sign.families." .. name))
end

---A copy of the options, with the defaults filled in.
---@param definition sign.Family
---@param given any
---@return table
function family.options(definition, given)
  local known, options = {}, {}
  for _, group in ipairs { family.COMMON_OPTIONS, definition.options } do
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

---A codec for reading bytes, and the options that it was made with.
---@param name any
---@param given any
---@return sign.core.Codec codec
---@return table options
function family.codec(name, given)
  local options = family.options(family.named(name), given)
  return core.families[name].codec(options), options
end

return family
