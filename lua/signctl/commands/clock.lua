local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local moment = require "signctl.cli.moment"
local progress = require "signctl.cli.progress"

---@type signctl.Command
return {
  name = "clock",
  summary = "Set the sign's clock.",
  examples = {
    "signctl clock -t dcdigital -p udp://gym-clock --hours 12",
    "signctl clock -t m500 -p /dev/ttyUSB0 8:30pm",
  },
  arguments = { { name = "time", count = "*", help = "a time of day (default: now)" } },
  groups = flags.DEVICE,
  run = function(args)
    flags.require_method(args, "set_clock", "clock")
    local t = args.time[1] and moment.on_day(table.concat(args.time, " "))
    exit.unless(progress.send(flags.device(args), "set_clock", t))
  end,
}
