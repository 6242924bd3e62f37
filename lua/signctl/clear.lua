local exit = require "signctl.exit"
local flags = require "signctl.flags"
local progress = require "signctl.progress"

---@type signctl.Command
return {
  summary = "Blank the display.",
  examples = { "signctl clear -t m500 -p tcp://lobby:4001" },
  configure = flags.add_device,
  run = function(args)
    exit.unless(progress.send(flags.device(args), "clear"))
  end,
}
