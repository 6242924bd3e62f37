local announce = require "signctl.probe.announce"
local candidates = require "signctl.probe.candidates"
local exit = require "signctl.exit"
local flags = require "signctl.flags"
local scan = require "signctl.probe.scan"
local sign = require "sign"

---How to find a sign's settings, with a request or with captions.
---@class sign.Probe
---@field settings sign.ProbeSetting[] the address comes last
---@field request? fun(device: sign.Device): string one that is answered, and changes nothing
---@field answer_size? integer in bytes
---@field everyone? integer an address that every sign answers
---@field caption? fun(options: table): string|number what to show for a candidate
---@field legend? string how to read that
---@field broadcast? {caption: function, legend: string} for the baud rate alone, if the default options reach every sign

-- It checks the options, and says what kind of port they name.
local function first_device(name, probe, options)
  for _, setting in ipairs(probe.settings) do
    options = candidates.with(options, setting.name, candidates.values(setting, options)[1])
  end
  return sign[name](options)
end

local function run(args)
  local load_probe, given = flags.families[args.type].load_probe, flags.options(args)
  local probe = load_probe and load_probe()
  if not probe then
    exit.refuse(args.type .. " signs cannot be probed")
  end
  local device = first_device(args.type, probe, given)
  if device.endpoint.medium == "virtual" then
    exit.refuse("probe needs --port, with a serial port or a network address")
  elseif probe.request then
    return scan(probe, device, given)
  end
  return announce(probe, device, given, args.yes)
end

local DETAILS = [[
It keeps each setting that you give, and tries the others. It tries baud rates
from 1200 to 38400, the family's own first, but not behind a device server.

For a sign that answers, it sends packets that leave the display as it is. It
prints the flags that reach each sign, and stops after the first sweep of the
addresses that finds any. For signaltech, a sweep takes about 10 s at 9600 baud
and 30 s over a network; there is one for each baud rate and each number of
digits, from 1 to 8. For alpha there is one sweep, of about 100 s. Here
--timeout is how late an answer may be: 0.3 s by default.

For a silent sign, it sends each candidate as its own text, so that the sign
shows the one that works. It asks first, and says how to read the sign. Press
Ctrl-C once the sign changes.
]]

---@type signctl.Command
return {
  summary = "Find a sign's address and baud rate.",
  details = DETAILS,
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
