-- The public names. Anything but devices loads on first use.
local core = require "sign.core"
core.set_library_folder()

local device = require "sign.device"
local runtime = require "sign.runtime"

local host = rawget(_G, "ngx")
if type(host) == "table" and host.get_phase then
  runtime.nginx = require "sign.io.nginx"
end

local function definition_of(name)
  if not core.families[name] then
    require("sign.check").name(name, "family", core.families)
  end
  return (require("sign.families." .. name))
end

local function load_preview()
  return require "sign.preview"
end

-- The user names a family, and the preview is given its definition.
local function from_preview(field)
  return function(name, ...)
    return load_preview()[field](definition_of(name), ...)
  end
end

---Each family adds the function that makes its devices.
---@class (partial) sign
local sign = {
  ---@type string
  _VERSION = "0.3.0",
  ---@type fun(): sign.Message
  message = function()
    return require("sign.message").new()
  end,
  ---@type fun(template: string, ...: any): sign.Message?, string?, sign.Code?
  markup = function(...)
    return require("sign.message.markup").read(...)
  end,
  ---@type fun(text: string, device?: sign.Device): number|string?, string?, sign.Code?
  read_value = function(...)
    return require("sign.message.read_value")(...)
  end,
  ---@type fun(rows: string[]): sign.Image?, string?, sign.Code?
  image = core.image,
  ---@type fun(path: string, size?: {width?: integer, height?: integer}): sign.Image?, string?, sign.Code?
  read_image = function(...)
    return require("sign.message.read_image")(...)
  end,
  ---@type fun(family: string, bytes: string, options?: table): sign.DecodedPacket[]?, string?, sign.Code?
  decode = from_preview "decode",
  ---@type fun(family: string, bytes: string, options?: table): string?, string?, sign.Code?
  explain = from_preview "explain",
  ---@type fun(family: string, options?: table): sign.Simulator
  simulator = from_preview "simulator",
  ---@type fun(): sign.PortInfo[]?, string?, sign.Code?
  ports = core.ports,
  ---@type fun(wait?: fun(seconds: number, fd?: integer, mode?: "read"|"write"))
  set_wait = function(...)
    return require("sign.io.coroutines").set_wait(...)
  end,
  ---@type fun(place?: sign.Place): sign.Schedule
  schedule = function(...)
    return require("sign.schedule")(...)
  end,
  ---@type fun(seconds: number): true
  sleep = runtime.sleep,
  ---@type fun(actions: function[]): any[][]
  parallel = function(...)
    return require("sign.io.parallel")(...)
  end,
}

for name in pairs(core.families) do
  sign[name] = function(options)
    return (device.new(definition_of(name), options, load_preview))
  end
end

return sign
