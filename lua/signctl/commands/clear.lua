local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local progress = require "signctl.cli.progress"

---@type signctl.Command
return {
  name = "clear",
  summary = "Blank the display.",
  examples = { "signctl clear -t m500 -p tcp://lobby:4001" },
  flags = {
    {
      name = "release",
      help = "end the priority message instead, so that the others show (alpha)",
    },
  },
  groups = flags.DEVICE,
  run = function(args)
    if args.release then
      flags.require_method(args, "release", "priority message to release")
    end
    exit.unless(progress.send(flags.device(args), args.release and "release" or "clear"))
  end,
}
