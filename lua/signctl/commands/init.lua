-- The commands, as one parser. The help, the man page and the completions are all made from it.
local argparse = require "argparse"
local sign = require "sign"

---What the file of a command returns.
---@class signctl.Command
---@field summary string
---@field details? string what its flags leave unsaid, in lines of 80 columns at most
---@field lists? signctl.List[] for its help, after the flags
---@field examples string[]
---@field configure? fun(parser: table) adds its arguments to an argparse command
---@field run fun(args: table, parser: table): integer? the exit status, if it is not 0

local COMMANDS = {
  { "show", require "signctl.commands.show" },
  { "clear", require "signctl.commands.clear" },
  { "clock", require "signctl.commands.clock" },
  { "timer", require "signctl.commands.timer" },
  { "ports", require "signctl.commands.ports" },
  { "probe", require "signctl.commands.probe" },
  { "explain", require "signctl.commands.explain" },
  { "preview", require "signctl.commands.preview" },
  { "simulate", require "signctl.commands.simulate" },
  { "serve", require "signctl.commands.serve" },
  { "check", require "signctl.commands.check" },
  { "completion", require "signctl.commands.completion" },
}

local SUMMARY = "Drive an LED sign over a serial cable, TCP or UDP."

local DETAILS = [[
Each command has a --help of its own. -t names the sign's family, -p its port
and -a its address; a list has commas. -c FILE --sign NAME takes them from a
file of signs instead. Without -p or SIGN_PORT the sign is drawn in the
terminal; with no terminal either, the command fails. A duration is written as
90, 1:30, 250ms, 5m or 1m30s.
]]

local LISTS = {
  {
    title = "Environment",
    { label = "SIGN_PORT", text = "the port to use when -p is left out" },
    { label = "SIGN_TRACE", text = "if it is 1, log every packet, as --trace does" },
    { label = "NO_COLOR", text = "if it is set, draw signs as still pictures without colour" },
  },
  {
    title = "Exit status",
    { label = "0", text = "done" },
    { label = "1", text = "the port or the sign failed" },
    { label = "2", text = "wrong usage or content" },
    { label = "130", text = "ended by Ctrl-C" },
  },
}

local function print_version()
  print("signctl " .. sign._VERSION)
  os.exit(0)
end

-- Gives a parser its --help, and returns the function that makes its page.
local function add_help(name, parser, command, family)
  local function page()
    return require("signctl.cli.help").page(name, parser, command, family)
  end
  parser:add_help {
    description = "show this help",
    action = function()
      print(require("signctl.cli.help").format(page()))
      os.exit(0)
    end,
  }
  return page
end

---@param family? string whose flags the help lists
---@return table parser
---@return (fun(): signctl.Page)[] pages signctl's own, and then one for each command
return function(family)
  local parser = argparse("signctl", SUMMARY):command_target("command")
  local overview = { summary = SUMMARY, details = DETAILS, lists = LISTS, examples = {} }
  local pages = { add_help("signctl", parser, overview) }
  parser:flag("--version", "show the version"):action(print_version)
  for index, entry in ipairs(COMMANDS) do
    local name, command = entry[1], entry[2]
    local own = parser:command(name, command.summary)
    overview.examples[index] = command.examples[1]
    table.insert(pages, add_help("signctl " .. name, own, command, family))
    if command.configure then
      command.configure(own)
    end
  end
  return parser, pages
end
