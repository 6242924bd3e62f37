local announce = require "sign.cli.probe.announce"
local candidates = require "sign.cli.probe.candidates"
local exit = require "sign.cli.exit"
local family = require "sign.family"
local flags = require "sign.cli.flags"
local scan = require "sign.cli.probe.scan"
local sign = require "sign"

-- It checks the options, and says what kind of port they name.
local function first_device(definition, options)
  for _, setting in ipairs(definition.probe.settings) do
    options = candidates.with(options, setting.name, candidates.values(setting, options)[1])
  end
  return sign[definition.name](options)
end

local function run(args)
  local definition, given = family.named(args.type), flags.options(args)
  if not definition.probe then
    exit.refuse(args.type .. " signs cannot be probed")
  end
  local device = first_device(definition, given)
  if device.endpoint.medium == "virtual" then
    exit.refuse("probe needs --port, with a serial port or a network address")
  elseif definition.probe.request then
    return scan(definition, device, given)
  end
  return announce(definition, device, given, args.yes)
end

---@type sign.cli.Command
return {
  summary = "Find a sign's address and baud rate.",
  examples = {
    "signctl probe -t signaltech -p /dev/ttyUSB0",
    "signctl probe -t m500 -p /dev/ttyUSB0 --baud 2400",
  },
  configure = function(parser)
    parser:flag("-y --yes", "do not ask before replacing what a silent sign shows")
    flags.add_sign(parser)
    flags.add_port(parser, { "port", "baud", "mode", "rs485", "timeout", "gap", "trace" })
  end,
  run = run,
}
