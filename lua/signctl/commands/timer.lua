local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local progress = require "signctl.cli.progress"
local service_flags = require "signctl.cli.service_flags"

local METHODS = { down = "countdown", up = "countup", pause = "pause", resume = "resume" }

local function arguments_of(args)
  if args.action == "down" and not args.value then
    exit.refuse("timer down needs a duration, such as 90, 1:30 or 5m")
  elseif args.action == "down" or args.action == "up" then
    return args.value and flags.value_of(args.value), { hold = args.hold }
  elseif args.hold then
    exit.refuse("--hold goes with timer down and timer up")
  elseif not args.value then
    exit.refuse(("timer %s needs down or up after it"):format(args.action))
  end
  return args.value
end

local function run_intervals(args)
  if args.value or args.hold or not (args.work and args.rounds) then
    exit.refuse("timer intervals takes --work and --rounds, and perhaps --rest")
  end
  local device = flags.device(args) --[[@as sign.Dcdigital]]
  exit.unless(device:intervals {
    work = assert(flags.seconds(args, "work")),
    rest = flags.seconds(args, "rest"),
    rounds = flags.value_of(args.rounds),
  })
end

local function check_no_intervals(args)
  if args.work or args.rest or args.rounds then
    exit.refuse("--work, --rest and --rounds go with timer intervals")
  end
end

-- The service knows which way its timer runs.
local function request_of(args)
  local action = args.action
  if action == "intervals" then
    exit.refuse("timer intervals cannot work through a service")
  elseif action == "down" or action == "up" then
    return { [METHODS[action]] = arguments_of(args) or 0 }
  elseif args["for"] then
    exit.refuse("--for goes with timer down and timer up")
  elseif args.value and args.value ~= "down" and args.value ~= "up" then
    exit.refuse(("timer %s takes down, up or nothing after it"):format(action))
  end
  return { [action] = true }
end

local function run(args)
  if args.service then
    local asked = request_of(args)
    check_no_intervals(args)
    service_flags.connect(args):send(asked)
    return
  end
  flags.require_method(args, "countdown", "timer")
  if args.action == "intervals" then
    run_intervals(args)
  else
    check_no_intervals(args)
    exit.unless(progress.send(flags.device(args), METHODS[args.action], arguments_of(args)))
  end
end

local DETAILS = [[
timer intervals starts at once, and counts down each round's work and then its
rest. The command runs until the work of the last round ends.

With --service, pause and resume need no down or up, and there are no intervals.
]]

---@type signctl.Command
return {
  name = "timer",
  summary = "Start, pause or resume a timer.",
  details = DETAILS,
  examples = {
    "signctl timer -t dcdigital -p udp://gym-clock down 12:34",
    "signctl timer -t dcdigital -p udp://gym-clock pause down",
    "signctl timer -t dcdigital intervals --work 40 --rest 20 --rounds 8",
    "signctl timer --service http://127.0.0.1:8080 --sign gym down 5m",
  },
  arguments = {
    {
      name = "action",
      help = "what to do",
      choices = { "down", "up", "pause", "resume", "intervals" },
    },
    {
      name = "value",
      count = "?",
      help = "a duration to count from; after pause or resume, down or up",
    },
  },
  flags = {
    { name = "hold", help = "set the timer without starting it", is_direct = true },
    {
      name = "work",
      value = "duration",
      help = "for intervals: how long the work of a round lasts",
    },
    { name = "rest", value = "duration", help = "for intervals: the rest between rounds, if any" },
    { name = "rounds", value = "count", help = "for intervals: how many rounds there are" },
  },
  groups = service_flags.DEVICE_OR_SERVICE,
  run = run,
}
