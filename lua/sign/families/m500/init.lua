local packet = require "sign.families.m500.packet"

---@class sign.core.M500: sign.core.Family
---@field packet fun(device: sign.Device, sections: string[], erase?: boolean): string?, string?, sign.Code?
---@field file_section sign.core.Encoder
---@field playlist_section sign.core.Encoder
---@field schedule_section sign.core.Encoder
---@field entry_count fun(device: sign.Device, ...: any): integer how many schedule entries the sign has
---@field alarm_section sign.core.Encoder
---@field chime_section sign.core.Encoder
---@field power_time_section sign.core.Encoder
---@field clock_section sign.core.Encoder
---@field image_section sign.core.Encoder
---@field self_test_section sign.core.Encoder
local encode = require("sign.core").families.m500

---@class (partial) sign
---@field m500 fun(options?: sign.M500Options): sign.M500

---@class sign.M500Options: sign.DeviceOptions
---@field addr? integer|integer[]|"all"|false
---@field effect? string|false
---@field charset? "ascii"|"western"|"cyrillic"
---@field hours? 12|24
---@field replace? string

---@class sign.M500ShowOptions
---@field slot? integer the number of the file to write
---@field file? integer another name for `slot`
---@field erase? boolean

---@class sign.M500: sign.Device
---@field show fun(self, value: sign.Content|sign.Image, options?: sign.M500ShowOptions): true?, string?, sign.Code?
---@field set_clock fun(self, t?: sign.Moment): true?, string?, sign.Code?
---@field set_schedule fun(self, id: integer, entry: sign.M500Entry|false): true?, string?, sign.Code?
---@field set_playlist fun(self, id: integer, files: integer[]): true?, string?, sign.Code?
---@field set_alarm fun(self, count: integer|false, minutes?: integer): true?, string?, sign.Code?
---@field set_chime fun(self, on: boolean): true?, string?, sign.Code?
---@field set_on_time fun(self, time_of_day: string|false): true?, string?, sign.Code?
---@field set_off_time fun(self, time_of_day: string|false): true?, string?, sign.Code?
---@field set_image fun(self, id: integer, image: sign.Image): true?, string?, sign.Code?
---@field self_test fun(self): true?, string?, sign.Code?
---@field upload fun(self, schedule: sign.Schedule): true?, string?, sign.Code?
---@field packet fun(self, options?: {erase: boolean}): sign.M500Packet

local commands = { show = encode.show }

function commands.clear(self, ...)
  return encode.show(self, "", nil, ...)
end

function commands.self_test(self, ...)
  return encode.packet(self, { encode.self_test_section(self, ...) })
end

function commands.upload(self, ...)
  return require("sign.families.m500.upload")(self, ...)
end

-- A setting by itself is a packet with one section.
for name, add in pairs(packet.setters) do
  commands[name] = function(self, ...)
    return add(packet.new(self), ...):bytes()
  end
end

local function list_addresses(options)
  if options.addr == "all" or options.addr == false then
    return nil
  end
  local numbers = {}
  for index, addr in ipairs(type(options.addr) == "table" and options.addr or { options.addr }) do
    numbers[index] = ("%d"):format(addr)
  end
  return table.concat(numbers, ",")
end

---@type sign.Family
return {
  name = "m500",
  options = {
    addr = {
      default = "all",
      help = ("the sign's address (0 to %d), a list, all, or false"):format(encode.last_address),
    },
    effect = { default = "immediate", help = "the effect for frames that name none, or false" },
    charset = { default = "ascii", help = "the firmware's letters: ascii, western or cyrillic" },
    hours = { default = 24, help = "a clock of 12 or of 24 hours" },
    replace = { is_text = true, help = 'a character for one that the sign lacks, or ""' },
  },
  baud = 2400,
  gap = { serial = 1, network = 1 },
  label = list_addresses,
  slots = "file 1 to 99",
  reads_clock = { set_clock = true, upload = true },
  commands = commands,
  methods = { packet = packet.new },
  load_simulator = function()
    return (require "sign.families.m500.simulator")
  end,
  load_probe = function()
    return (require "sign.families.m500.probe")
  end,
}
