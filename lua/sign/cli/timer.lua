local exit = require "sign.cli.exit"
local flags = require "sign.cli.flags"
local progress = require "sign.cli.progress"

local METHODS = { down = "countdown", up = "countup", pause = "pause", resume = "resume" }

local function configure(parser)
  parser:argument("action", "what to do"):choices { "down", "up", "pause", "resume" }
  parser
    :argument("value", "seconds or MM:SS to count from; after pause or resume, down or up")
    :args("?")
  parser:flag("--hold", "set the timer without starting it")
  flags.add_device(parser)
end

local function arguments_of(args)
  if args.action == "down" and not args.value then
    exit.refuse("timer down needs a duration, in seconds or as MM:SS")
  elseif args.action == "down" or args.action == "up" then
    return args.value and flags.value_of(args.value), { hold = args.hold }
  elseif args.hold then
    exit.refuse("--hold goes with timer down and timer up")
  end
  return args.value or exit.refuse(("timer %s needs down or up after it"):format(args.action))
end

---@type sign.cli.Command
return {
  summary = "Start, pause or resume a timer.",
  examples = {
    "signctl timer -t dcdigital -p udp://gym-clock down 12:34",
    "signctl timer -t dcdigital -p udp://gym-clock pause down",
  },
  configure = configure,
  run = function(args)
    flags.require_method(args, METHODS[args.action], "timer")
    exit.unless(progress.send(flags.device(args), METHODS[args.action], arguments_of(args)))
  end,
}
