-- signctl: reads the command line, and runs one command.
local command_line = require "signctl.cli.command_line"
local exit = require "signctl.exit"
local program = require "signctl.commands"

---@param words string[] the command line
---@return integer status
return function(words)
  return exit.status_of(function()
    local command, args = command_line.parse(program, words)
    return command.run(args, program)
  end)
end
