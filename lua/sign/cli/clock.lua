local exit = require "sign.cli.exit"
local flags = require "sign.cli.flags"
local progress = require "sign.cli.progress"
local times = require "sign.times"

local function today_at(text)
  local seconds, date = times.time_of_day(text, "the time"), times.local_date()
  date.hour, date.min = math.floor(seconds / 3600), math.floor(seconds / 60) % 60
  date.sec, date.isdst = seconds % 60, nil
  return date
end

---@type sign.cli.Command
return {
  summary = "Set the sign's clock.",
  examples = {
    "signctl clock -t dcdigital -p udp://gym-clock --hours 12",
    "signctl clock -t m500 -p /dev/ttyUSB0 8:30pm",
  },
  configure = function(parser)
    parser:argument("time", "a time of day (default: now)"):args("*")
    flags.add_device(parser)
  end,
  run = function(args)
    flags.require_method(args, "set_clock", "clock")
    local moment = args.time[1] and today_at(table.concat(args.time, " "))
    exit.unless(progress.send(flags.device(args), "set_clock", moment))
  end,
}
