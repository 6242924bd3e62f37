---@class sign.core.Tricolor: sign.core.Family
---@field set_clock sign.core.Encoder
---@field set_flash_rate sign.core.Encoder
---@field set_speed sign.core.Encoder
---@field set_event sign.core.Encoder
local encode = require("sign.core").families.tricolor

---@class (partial) sign
---@field tricolor fun(options?: sign.TricolorOptions): sign.Tricolor

---@class sign.TricolorOptions: sign.DeviceOptions
---@field addr? integer
---@field max_length? integer
---@field width? integer
---@field replace? string

---@class sign.TricolorEvent
---@field month? integer
---@field day? integer
---@field year? integer
---@field hour integer
---@field min? integer
---@field message? integer

---@class sign.Tricolor: sign.Device
---@field set_clock fun(self, t?: sign.Moment): true?, string?, sign.Code?
---@field set_flash_rate fun(self, hz: 1|2|3): true?, string?, sign.Code?
---@field set_speed fun(self, speed: 0|1|2|3): true?, string?, sign.Code?
---@field set_event fun(self, slot: integer, event: sign.TricolorEvent): true?, string?, sign.Code?
---@field clear_event fun(self, slot: integer): true?, string?, sign.Code?

local commands = {
  show = encode.show,
  set_flash_rate = encode.set_flash_rate,
  set_speed = encode.set_speed,
  set_event = encode.set_event,
}

function commands.clear(self, ...)
  return encode.show(self, "", ...)
end

function commands.set_clock(self, moment, ...)
  return encode.set_clock(self, require("sign.times").local_date(moment), ...)
end

function commands.clear_event(self, slot)
  return encode.set_event(self, slot, false)
end

---@type sign.Family
return {
  name = "tricolor",
  options = {
    addr = { default = 1, help = "the sign's address, 0 to " .. encode.last_address },
    max_length = { default = 8000, help = "the longest message to send, in bytes" },
    width = { default = 128, help = "how many dots wide the sign is, for pictures" },
    replace = { is_text = true, help = 'a character for one that the sign lacks, or ""' },
  },
  baud = 9600,
  gap = { serial = 0.1, network = 0.1 },
  label = function(options)
    return ("%d"):format(options.addr)
  end,
  reads_clock = { set_clock = true },
  commands = commands,
  load_simulator = function()
    return (require "sign.families.tricolor.simulator")
  end,
  load_probe = function()
    return (require "sign.families.tricolor.probe")
  end,
}
