-- signctl: reads the command line, and runs one command.
local argparse = require "argparse"
local core = require "sign.core"
local exit = require "signctl.exit"
local sign = require "sign"

---What the file of a command returns.
---@class signctl.Command
---@field summary string
---@field details? string what its flags leave unsaid, in lines of 80 columns at most
---@field examples string[]
---@field configure? fun(parser: table) adds its arguments to an argparse command
---@field run fun(args: table): integer? the exit status, if it is not 0

local COMMANDS = {
  "show",
  "clear",
  "clock",
  "timer",
  "ports",
  "probe",
  "explain",
  "preview",
  "simulate",
  "check",
}

local HELP_WIDTH = 80
local MASK = "\255\254\255" -- no text holds it
local NAME_LIMIT = 200 -- argparse takes quadratic time to suggest a name in place of a wrong one
local DETAILS = [[
Each command has a --help of its own. -t names the sign's family, -p its port
and -a its address; a list has commas. -c FILE --sign NAME takes them from a
file of signs instead. Without -p or SIGN_PORT the sign is drawn in the
terminal; with no terminal either, the command fails. A duration is written as
90, 1:30, 250ms, 5m or 1m30s.

Exit status:
    0  done
    1  the port or the sign failed
    2  wrong usage or content
  130  ended by Ctrl-C
]]

local COMPLETION = {
  details = "Save the script where your shell looks for completions.\n",
  examples = { "signctl completion bash > signctl.bash" },
}

local function epilog(help)
  local details = help.details and help.details .. "\n" or ""
  return details .. "Examples:\n  " .. table.concat(help.examples, "\n  ")
end

local function add_command(parser, name)
  local command = require("signctl." .. name)
  local own = parser:command(name):summary(command.summary):description(command.summary)
  own:epilog(epilog(command))
  if command.configure then
    command.configure(own)
  end
  return command.examples[1]
end

local function print_version()
  print("signctl " .. sign._VERSION)
  os.exit(0)
end

local function unmask(value)
  if type(value) == "table" then
    for key, inner in pairs(value) do
      value[key] = unmask(inner)
    end
  end
  return type(value) == "string" and value:gsub(MASK, "") or value
end

-- In place of argparse's own, which lists every flag and ends with status 1.
local function refuse_usage(_, message)
  local line = unmask(message):gsub("\n(Did you mean [%w :'-]+%?)$", ". %1")
  exit.refuse(line, "For usage and examples, add --help.")
end

local function new_parser()
  local parser = argparse("signctl", "Drive an LED sign over a serial cable, TCP or UDP.")
  parser:command_target("command"):help_max_width(HELP_WIDTH):usage_max_width(HELP_WIDTH)
  parser:flag("--version", "Show the version and exit."):action(print_version)
  local examples = {}
  for index, name in ipairs(COMMANDS) do
    examples[index] = add_command(parser, name)
  end
  parser:add_complete_command { epilog = epilog(COMPLETION) }
  parser:epilog(epilog { details = DETAILS, examples = examples })
  parser.error = refuse_usage
  return parser
end

-- argparse would take a negative number for a flag, so its dash is hidden meanwhile.
local function parse(words)
  local masked, takes_flags = {}, true
  for index, word in ipairs(words) do
    local name = index == 1 and word or takes_flags and word:match("^%-%-[^=]*") or ""
    if #name > NAME_LIMIT then
      refuse_usage(nil, "unknown command or option " .. core.describe(name))
    end
    takes_flags = takes_flags and word ~= "--"
    masked[index] = word:find("^%-[.,]?%d") and MASK .. word or word
  end
  return unmask(new_parser():parse(masked))
end

---@param words string[] the command line
---@return integer status
return function(words)
  return exit.status_of(function()
    local args = parse(words[1] and words or { "--help" })
    return require("signctl." .. args.command).run(args)
  end)
end
