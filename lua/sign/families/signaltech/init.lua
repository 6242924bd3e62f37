---@class sign.core.Signaltech: sign.core.Family
---@field status sign.core.Encoder
---@field clear sign.core.Encoder
---@field probe sign.core.Encoder
---@field answer fun(accepted: boolean): string
local encode = require("sign.core").families.signaltech

---@class (partial) sign
---@field signaltech fun(options: sign.SignaltechOptions): sign.Signaltech

---@class sign.SignaltechOptions: sign.DeviceOptions
---@field addr integer
---@field digits? integer
---@field ack? boolean
---@field blank? 0x00|0x20

---@class sign.Signaltech: sign.Device
---@field status fun(self, status: "full"|"open"|"closed"): true?, string?, sign.Code?

---@type sign.Family
return {
  name = "signaltech",
  options = {
    addr = {
      required = true,
      example = 1,
      help = "the display's address, 0 to " .. encode.last_address,
    },
    digits = { default = 4, help = "how many digits the display has" },
    ack = { default = true, help = "ask for the sign's answer" },
    blank = { help = "the byte for a blank digit: 0x00, or 0x20 if blanks look wrong" },
  },
  baud = 9600,
  gap = { serial = 0.015, network = 0.1, network_after_ack = 0.03 },
  network_port = 10001,
  hints = {
    timeout = "check the address, the number of digits, the baud rate and the wiring",
    nak = "check the number of digits, and the line for noise",
  },
  label = function(options)
    return ("%d"):format(options.addr)
  end,
  numeric = true,
  commands = { show = encode.show, status = encode.status, clear = encode.clear },
  load_simulator = function()
    return (require "sign.families.signaltech.simulator")
  end,
  load_probe = function()
    return (require "sign.families.signaltech.probe")
  end,
}
