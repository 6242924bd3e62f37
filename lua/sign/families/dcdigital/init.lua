local check = require "sign.check"
local core = require "sign.core"
local device = require "sign.device"
local runtime = require "sign.runtime"

local encode = core.families.dcdigital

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

local CLOCK_OPTIONS = { exact = true }

-- The display's seconds start at 0: so take the nearest minute, or wait for the next.
local function choose_minute(moment, options)
  core.check_options(options, CLOCK_OPTIONS)
  local now = require("sign.times").timestamp(moment)
  if options and options.exact ~= nil and check.type(options.exact, "exact", "boolean") then
    local minute = math.ceil(now / 60) * 60
    return minute, minute - now
  end
  return math.floor(now / 60 + 0.5) * 60, 0
end

function commands.set_clock(self, moment, options)
  local minute = choose_minute(moment, options)
  return encode.set_clock(self, require("sign.times").local_date(minute))
end

function methods.set_clock(self, moment, options)
  device.check_open(self)
  local minute, delay = choose_minute(moment, options)
  runtime.wait_until(runtime.now() + delay)
  return device.deliver(self, commands.set_clock(self, minute))
end

function methods.intervals(...)
  return require("sign.families.dcdigital.intervals")(...)
end

function commands.countdown(self, duration, options)
  return encode.set_timer(self, "down", duration, options)
end

function commands.countup(self, from, options)
  return encode.set_timer(self, "up", from == nil and 0 or from, options)
end

for name, timer in pairs { countdown = "down", countup = "up" } do
  methods[name] = function(self, ...)
    local bytes, message, code = commands[name](self, ...)
    self.last_timer = bytes and timer or self.last_timer
    return device.deliver(self, bytes, message, code)
  end
end

for name, running in pairs { pause = false, resume = true } do
  commands[name] = function(self, timer)
    device.check_open(self)
    if timer == nil then
      timer = self.last_timer
        or core.raise(('this device has set no timer: use %s("down") or ("up")'):format(name))
    end
    return encode.run_timer(self, timer, running)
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
    return selection ~= "**" and selection or nil
  end,
  has_probe = true,
  numeric = true,
  commands = commands,
  methods = methods,
  plan = function(...)
    return require("sign.families.dcdigital.plan")(...)
  end,
}
