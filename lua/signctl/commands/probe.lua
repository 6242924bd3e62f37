local announce = require "signctl.probe.announce"
local Bus = require "signctl.probe.bus"
local candidates = require "signctl.probe.candidates"
local core = require "sign.core"
local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local Input = require "signctl.cli.input"
local runtime = require "sign.runtime"
local scan = require "signctl.probe.scan"
local sign = require "sign"
local terminal = require "signctl.terminal"

---How to find a sign's settings, with a request or with captions.
---@class sign.Probe
---@field settings sign.ProbeSetting[] the address comes last
---@field request? fun(device: sign.Device): string one that is answered, and changes nothing
---@field answer_size? integer in bytes
---@field everyone? integer an address that every sign answers
---@field caption? fun(options: table): string|number what to show for a candidate
---@field legend? string how to read that
---@field broadcast? {caption: function, legend: string} for the baud rate alone, if the default options reach every sign

local STDIN = 0

local function confirm()
  if not core.is_terminal(STDIN) then
    exit.refuse("probing replaces what the sign shows; add --yes to go ahead")
  end
  io.stderr:write("This replaces what the sign shows. Go ahead? [y/N] ")
  local input = Input.new()
  local answer
  while not answer and not input.ended do
    runtime.wait(math.huge, Input.FD, "read")
    input:read(function(line)
      answer = answer or line
    end)
  end
  exit.unless(answer and answer:lower():find("^%s*ye?s?%s*$"), "nothing was sent", "io")
end

-- It checks the options, and says what kind of port they name.
local function first_device(name, probe, options)
  for _, setting in ipairs(probe.settings) do
    options = candidates.with(options, setting.name, candidates.values(setting, options)[1])
  end
  return sign[name](options) --[[@as sign.Device]]
end

local SERVER_MODES = { tcp = true, telnet = true, rfc2217 = true }

-- Returns the port to use, if the server's mode calls for another. Whoever says telnet:// to a
-- server with RFC 2217 wants its settings left alone.
local function find_port(name, probe, given, endpoint)
  local place = endpoint.name:match("://.*")
  local device = first_device(name, probe, candidates.with(given, "port", "rfc2217" .. place))
  local mode = Bus.find_mode(device, endpoint.name)
  local is_right = mode == endpoint.medium or mode == "rfc2217" and endpoint.medium == "telnet"
  if is_right then
    return nil
  end
  return mode .. place
end

local function run(args)
  local given = flags.options(args)
  local family = flags.families[args.type]
  if not family.load_probe then
    exit.refuse(args.type .. " signs cannot be probed")
  end
  local probe = family.load_probe()
  local device = first_device(args.type, probe, given)
  if device.endpoint.medium == "virtual" then
    exit.refuse("probe needs --port, with a serial port or a network address")
  elseif not probe.request and not args.yes then
    confirm()
  end
  local port = SERVER_MODES[device.endpoint.medium]
    and find_port(args.type, probe, given, device.endpoint)
  if port then
    terminal.say("The server is in another mode. Use --port " .. port)
    given.port = port
    device = first_device(args.type, probe, given)
  end
  if probe.request then
    scan(probe, device, given, port and "--port " .. port .. " " or "")
  else
    announce(probe, device, given)
  end
end

local DETAILS = [[
It keeps each setting that you give, and tries the others, the likeliest first.
On a terminal it shows the time that remains if it finds nothing.

It asks a device server whether it speaks telnet or RFC 2217, and tells you the
port to use. It tries baud rates from 1200 to 38400 on a serial port and over
RFC 2217.

For a sign that answers, it sends packets that leave the display as it is. It
tries every address with the usual settings, then the lowest addresses with the
other settings, and then the rest. For alpha it finds the other settings first.
It prints the flags that reach each sign, and stops once it has found all that
share those settings. Here --timeout is how late an answer may be: 0.3 s by
default.

For a sign that never answers, it tries each setting by sending it as text, so
that the sign shows the one that works. It asks you first, and says how to read
the sign. Press Ctrl-C once the sign changes.
]]

---@type signctl.Command
return {
  name = "probe",
  summary = "Find a sign's address, its baud rate and its server's mode.",
  details = DETAILS,
  examples = {
    "signctl probe -t signaltech -p /dev/ttyUSB0",
    "signctl probe -t m500 -p /dev/ttyUSB0 --baud 2400",
  },
  flags = {
    { name = "yes", short = "y", help = "do not ask before replacing what a silent sign shows" },
  },
  groups = {
    flags.SIGN,
    flags.port { "port", "baud", "mode", "rs485", "timeout", "gap", "trace" },
  },
  run = run,
}
