local DETAILS = [[
make install and the Debian package install these scripts. After any other
install, save the script where your shell looks for completions.
]]

---@type signctl.Command
return {
  summary = "Print a script that completes commands and flags in a shell.",
  details = DETAILS,
  examples = { "signctl completion bash > signctl.bash" },
  configure = function(parser)
    parser:argument("shell", "which shell it is for"):choices { "bash", "zsh", "fish" }
  end,
  run = function(args, parser)
    io.write(parser["get_" .. args.shell .. "_complete"](parser))
  end,
}
