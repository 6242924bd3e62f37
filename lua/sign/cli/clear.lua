local exit = require "sign.cli.exit"
local flags = require "sign.cli.flags"
local progress = require "sign.cli.progress"

---@type sign.cli.Command
return {
  summary = "Blank the display.",
  examples = { "signctl clear -t m500 -p tcp://lobby:4001" },
  configure = flags.add_device,
  run = function(args)
    exit.unless(progress.send(flags.device(args), "clear"))
  end,
}
