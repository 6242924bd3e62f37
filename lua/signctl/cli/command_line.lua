-- Parses the command line with argparse, from what the commands declare.
local argparse = require "argparse"
local core = require "sign.core"
local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local help = require "signctl.cli.help"
local service_flags = require "signctl.cli.service_flags"
local sign = require "sign"

---@class signctl.Argument
---@field name string
---@field help string
---@field count? "?"|"*" at most one, or any number; exactly one by default
---@field choices? string[]

---What a command's help and its parser are made from.
---@class signctl.Usage
---@field name string
---@field summary string
---@field details? string what its flags leave unsaid, in lines of 80 columns at most
---@field arguments? signctl.Argument[]
---@field flags? signctl.Flag[]
---@field groups? signctl.FlagGroup[] further flags, under titles of their own
---@field lists? signctl.List[] for its help, after the flags
---@field commands? signctl.Command[] only signctl itself has these
---@field examples string[]

---What the file of a command returns.
---@class signctl.Command: signctl.Usage
---@field is_type_optional? boolean whether -t may be left out of `flags.SIGN`
---@field run fun(args: table, program: signctl.Usage): integer? the exit status, if it is not 0

local MASK = "\255\254\255" -- no text holds it
local NAME_LIMIT = 200 -- argparse takes quadratic time to suggest a name in place of a wrong one

local command_line = {}

local function add_flag(parser, flag)
  local names = (flag.short and "-" .. flag.short .. " " or "") .. "--" .. flag.name
  local option
  if flag.value then
    option = parser:option(names, flag.help):argname("<" .. flag.value .. ">")
  else
    option = parser:flag(names, flag.help):action(flag.turns_off and "store_false" or "store_true")
  end
  if flag.key then
    option:target(flag.key)
  end
  if flag.choices then
    option:choices(flag.choices)
  end
  return option
end

local function add_flags(parser, list)
  for _, flag in ipairs(list) do
    add_flag(parser, flag)
  end
end

local function add_argument(parser, argument)
  local added = parser:argument(argument.name, argument.help):args(argument.count or 1)
  if argument.choices then
    added:choices(argument.choices)
  end
end

local function add_help(parser, name, usage, family)
  parser:add_help {
    description = help.FLAG.help,
    action = function()
      print(help.format(help.page(name, usage, family)))
      os.exit(0)
    end,
  }
end

local function add_command(parent, name, command, family)
  local parser = parent:command(command.name, command.summary)
  add_help(parser, name, command, family)
  for _, argument in ipairs(command.arguments or {}) do
    add_argument(parser, argument)
  end
  add_flags(parser, command.flags or {})
  for _, group in ipairs(command.groups or {}) do
    add_flags(parser, group)
    if group == flags.SIGN then
      add_flags(parser, flags.OF_ALL_FAMILIES)
    end
  end
end

local function print_version()
  print("signctl " .. sign._VERSION)
  os.exit(0)
end

local function new_parser(program, family)
  local parser = argparse(program.name, program.summary):command_target("command")
  add_help(parser, program.name, program, family)
  add_flag(parser, flags.VERSION):action(print_version)
  for _, command in ipairs(program.commands) do
    add_command(parser, program.name .. " " .. command.name, command, family)
  end
  return parser
end

-- --help acts as soon as it is read, and -t may come after it.
local function find_family(words)
  for index, word in ipairs(words) do
    local name = word:match("^%-t(.*)") or word:match("^%-%-type=?(.*)")
    if name == "" then
      name = words[index + 1]
    end
    if core.families[name] then
      return name
    end
  end
end

local function check_name_lengths(words)
  for index, word in ipairs(words) do
    if word == "--" then
      break
    end
    local name = index == 1 and word or word:match("^%-%-[^=]*")
    if name and #name > NAME_LIMIT then
      exit.refuse("unknown command or option " .. core.describe(name), flags.USAGE_HINT)
    end
  end
end

-- argparse would take a negative number for a flag, so its dash is hidden while it parses.
local function mask(words)
  local masked = {}
  for index, word in ipairs(words) do
    masked[index] = word:find("^%-[.,]?%d") and MASK .. word or word
  end
  return masked
end

local function unmask(value)
  if type(value) == "string" then
    return (value:gsub(MASK, ""))
  elseif type(value) == "table" then
    for key, inner in pairs(value) do
      value[key] = unmask(inner)
    end
  end
  return value
end

local function find_command(program, name)
  for _, command in ipairs(program.commands) do
    if command.name == name then
      return command
    end
  end
end

---Ends the program for --help, --version and wrong usage.
---@param program signctl.Usage
---@param words string[]
---@return signctl.Command command
---@return table args
function command_line.parse(program, words)
  if #words == 0 then
    words = { "--help" }
  end
  check_name_lengths(words)
  local parsed, result = new_parser(program, find_family(words)):pparse(mask(words))
  if not parsed then
    local message = unmask(result):gsub("\n(Did you mean [%w :'-]+%?)$", ". %1")
    exit.refuse(message, flags.USAGE_HINT)
  end
  local args = unmask(result)
  local command = find_command(program, args.command)
  if command.groups == service_flags.DEVICE_OR_SERVICE then
    service_flags.resolve(args, command)
  elseif flags.takes_sign(command) then
    flags.resolve_sign(args, command.is_type_optional)
  end
  return command, args
end

---@param program signctl.Usage
---@param shell "bash"|"zsh"|"fish"
---@return string script
function command_line.completion(program, shell)
  local parser = new_parser(program)
  return parser["get_" .. shell .. "_complete"](parser)
end

return command_line
