local command_line = require "signctl.cli.command_line"

local DETAILS = [[
make install and the Debian package install these scripts. After any other
install, save the script where your shell looks for completions.
]]

---@type signctl.Command
return {
  name = "completion",
  summary = "Print a script that completes commands and flags in a shell.",
  details = DETAILS,
  examples = { "signctl completion bash > signctl.bash" },
  arguments = {
    { name = "shell", help = "which shell it is for", choices = { "bash", "zsh", "fish" } },
  },
  run = function(args, program)
    io.write(command_line.completion(program, args.shell))
  end,
}
