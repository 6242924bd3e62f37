-- The public names. Anything but devices and messages loads on first use.
local core = require "sign.core"
core.mark_home()

local device = require "sign.device"
local message = require "sign.message"

---@param module string a module that returns a function
---@return function
local function on_first_use(module)
  return function(...)
    return require(module)(...)
  end
end

---@class sign
---@field signaltech fun(options: sign.SignaltechOptions): sign.Signaltech
---@field dcdigital fun(options?: sign.DcdigitalOptions): sign.Dcdigital
---@field tricolor fun(options?: sign.TricolorOptions): sign.Tricolor
---@field m500 fun(options?: sign.M500Options): sign.M500
local sign = {
  ---@type string
  _VERSION = "0.1.0",
  ---@type fun(): sign.Message
  message = message.new,
  ---@type fun(template: string, ...: any): sign.Message?, string?, sign.Code?
  markup = on_first_use "sign.markup",
  ---@type fun(rows: string[]): sign.Image?, string?, sign.Code?
  image = core.families.m500.image,
  ---@type fun(family: string, bytes: string, options?: table): table[]?, string?, sign.Code?
  decode = on_first_use "sign.decode",
  ---@type fun(family: string, bytes: string, options?: table): string?, string?, sign.Code?
  explain = on_first_use "sign.explain",
  ---@type fun(family: string, options?: table): sign.Simulator
  simulator = on_first_use "sign.simulator",
  ---@type fun(): sign.PortInfo[]?, string?, sign.Code?
  ports = core.ports,
  set_wait = require("sign.runtime").set_wait,
  ---@type fun(): sign.Schedule
  schedule = on_first_use "sign.schedule",
  ---@type fun(actions: function[]): any[][]
  parallel = on_first_use "sign.parallel",
}

for name in pairs(core.families) do
  sign[name] = function(options)
    return device.new(name, options)
  end
end

return sign
