-- The public names. Anything but devices loads on first use.
local core = require "sign.core"
core.mark_home()

local device = require "sign.device"
local runtime = require "sign.runtime"

local host = rawget(_G, "ngx")
runtime.nginx = type(host) == "table" and host.get_phase and require "sign.io.nginx" or nil

local sign

-- A stand-in, which loads the module `sign.PATH` and then gives way to its function.
---@param path string
---@param field? string where the module keeps the function, if it is not that itself
---@return function
local function on_first_use(path, field)
  local name = field ~= "new" and field or path:match("[^.]*$")
  local function stand_in(...)
    local module = require("sign." .. path)
    local action = field and module[field] or module
    sign[name] = sign[name] == stand_in and action or sign[name]
    return action(...)
  end
  return stand_in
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
sign = {
  ---@type string
  _VERSION = "0.2.0",
  ---@type fun(): sign.Message
  message = on_first_use("message", "new"),
  ---@type fun(template: string, ...: any): sign.Message?, string?, sign.Code?
  markup = on_first_use("message.markup", "read"),
  ---@type fun(text: string, device?: sign.Device): number|string?, string?, sign.Code?
  read_value = on_first_use "message.read_value",
  ---@type fun(rows: string[]): sign.Image?, string?, sign.Code?
  image = core.image,
  ---@type fun(path: string, size?: {width?: integer, height?: integer}): sign.Image?, string?, sign.Code?
  read_image = on_first_use "message.read_image",
  ---@type fun(family: string, bytes: string, options?: table): sign.DecodedPacket[]?, string?, sign.Code?
  decode = from_preview "decode",
  ---@type fun(family: string, bytes: string, options?: table): string?, string?, sign.Code?
  explain = from_preview "explain",
  ---@type fun(family: string, options?: table): sign.Simulator
  simulator = from_preview "simulator",
  ---@type fun(): sign.PortInfo[]?, string?, sign.Code?
  ports = core.ports,
  ---@type fun(wait?: fun(seconds: number, fd?: integer, mode?: "read"|"write"))
  set_wait = on_first_use("io.coroutines", "set_wait"),
  ---@type fun(place?: sign.Place): sign.Schedule
  schedule = on_first_use "schedule",
  ---@type fun(seconds: number): true
  sleep = runtime.sleep,
  ---@type fun(actions: function[]): any[][]
  parallel = on_first_use "io.parallel",
}

for name in pairs(core.families) do
  sign[name] = function(options)
    return device.new(definition_of(name), options, load_preview)
  end
end

return sign
