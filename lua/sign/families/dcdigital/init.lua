---@class sign.core.Dcdigital: sign.core.Family
---@field set_clock sign.core.Encoder
---@field set_timer sign.core.Encoder
---@field run_timer sign.core.Encoder
local encode = require("sign.core").families.dcdigital

---@class (partial) sign
---@field dcdigital fun(options?: sign.DcdigitalOptions): sign.Dcdigital

---@class sign.DcdigitalOptions: sign.DeviceOptions
---@field group? string
---@field channel? string
---@field hours? 12|24

---@alias sign.Duration integer|string

---@class sign.Dcdigital: sign.Device
---@field set_clock fun(self, t?: sign.Moment, options?: {exact: boolean}): true?, string?, sign.Code?
---@field countdown fun(self, from: sign.Duration, options?: {hold: boolean}): true?, string?, sign.Code?
---@field countup fun(self, from?: sign.Duration, options?: {hold: boolean}): true?, string?, sign.Code?
---@field intervals fun(self, options: sign.Intervals): true?, string?, sign.Code?
---@field pause fun(self, timer?: "down"|"up"): true?, string?, sign.Code?
---@field resume fun(self, timer?: "down"|"up"): true?, string?, sign.Code?
---@field package last_timer? "down"|"up"

local commands = { show = encode.show }
local methods = {}

function commands.clear(self, ...)
  return encode.show(self, "", ...)
end

function methods.intervals(...)
  return require("sign.families.dcdigital.intervals")(...)
end

-- Loaded on first use, since a script that shows one number should start quickly.
local function timing()
  return require "sign.families.dcdigital.timing"
end

for _, name in ipairs { "set_clock", "countdown", "countup", "pause", "resume" } do
  commands[name] = function(...)
    return timing().commands[name](...)
  end
end

for _, name in ipairs { "set_clock", "countdown", "countup" } do
  methods[name] = function(...)
    return timing().methods[name](...)
  end
end

---@type sign.Family
return {
  name = "dcdigital",
  options = {
    group = { default = "*", help = "the display's group, A to Z, or * for all" },
    channel = { default = "*", help = "the display's channel, A to Z, or * for all" },
    hours = { default = 24, help = "a clock of 12 or of 24 hours" },
  },
  baud = 9600,
  gap = { serial = 0.02, network = 0.02 },
  network_port = 23,
  label = function(options)
    local selection = options.group .. options.channel
    if selection ~= "**" then
      return selection
    end
  end,
  numeric = true,
  commands = commands,
  methods = methods,
  plan = function(...)
    return timing().plan(...)
  end,
  load_simulator = function()
    return (require "sign.families.dcdigital.simulator")
  end,
  load_probe = function()
    return (require "sign.families.dcdigital.probe")
  end,
}
