local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local progress = require "signctl.cli.progress"
local service_flags = require "signctl.cli.service_flags"

local function run(args)
  if args.service then
    service_flags.connect(args):send { text = "" }
    return
  elseif args.release then
    flags.require_method(args, "release", "priority message to release")
  end
  exit.unless(progress.send(flags.device(args), args.release and "release" or "clear"))
end

local DETAILS = [[
With --service, it takes the set value away, so that the sign goes back to its
schedule or its pages. With --for too, it blanks the sign for that long instead.
]]

---@type signctl.Command
return {
  name = "clear",
  summary = "Blank the display.",
  details = DETAILS,
  examples = {
    "signctl clear -t m500 -p tcp://lobby:4001",
    "signctl clear --service http://127.0.0.1:8080 --sign lobby",
  },
  flags = {
    {
      name = "release",
      help = "end the priority message instead, so that the others show (alpha)",
      is_direct = true,
    },
  },
  groups = service_flags.DEVICE_OR_SERVICE,
  run = run,
}
