local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local progress = require "signctl.cli.progress"

---@type signctl.Command
return {
  summary = "Blank the display.",
  examples = { "signctl clear -t m500 -p tcp://lobby:4001" },
  configure = function(parser)
    parser:flag("--release", "end the priority message instead, so that the others show (alpha)")
    flags.add_device(parser)
  end,
  run = function(args)
    if args.release then
      flags.require_method(args, "release", "priority message to release")
    end
    exit.unless(progress.send(flags.device(args), args.release and "release" or "clear"))
  end,
}
