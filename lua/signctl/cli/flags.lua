-- The flags that describe a sign, made from the options that each family declares.
local core = require "sign.core"
local devices = require "sign.device"
local exit = require "signctl.exit"
local sign = require "sign"

local SHORT_FLAGS = { port = "-p ", addr = "-a " }
local DURATIONS = { timeout = true, wait = true, gap = true }
local TRACE = { default = false, help = "log every packet to standard error, explained" }

local flags = {
  -- Of the last group, the help lists only the flags of the family that -t names.
  GROUPS = { sign = "The sign", port = "The port", families = "The families" },
  ---@type table<string, sign.Family>
  families = {},
}

for name in pairs(core.families) do
  flags.families[name] = require("sign.families." .. name)
end

local function sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  return keys
end

flags.FAMILIES = sorted_keys(core.families)

local function flag_for(name, option)
  return (option.default == true and "--no-" or "--") .. name:gsub("_", "-")
end

local function describe(option)
  if type(option.default) == "boolean" then
    return (option.default and "do not " or "") .. option.help
  end
  return option.help .. (option.default and (" (default: %s)"):format(option.default) or "")
end

local function add_flag(parser, name, option, help)
  local names = (SHORT_FLAGS[name] or "") .. flag_for(name, option)
  if type(option.default) == "boolean" then
    return parser:flag(names, help):target(name):action(function(args)
      args[name] = not option.default
    end)
  end
  local kind = DURATIONS[name] and "duration" or name:match("[^_]*$")
  return parser:option(names, help):target(name):argname("<" .. kind .. ">")
end

-- Each option that some family has, with a line of help for each such family.
local function family_options()
  local found = {}
  for _, family_name in ipairs(flags.FAMILIES) do
    for name, option in pairs(flags.families[family_name].options) do
      found[name] = found[name] or { option = option }
      local is_switch = type(option.default) == "boolean"
      assert(
        is_switch == (type(found[name].option.default) == "boolean"),
        name .. " is of two kinds"
      )
      table.insert(found[name], family_name .. ": " .. describe(option))
    end
  end
  return found
end

-- Finds the sign that -c and --sign name. Its options stand in for the flags that are left out.
local function choose_from_file(args)
  if not args.config then
    exit.refuse("--sign goes with -c, which names the file of signs")
  end
  local site = exit.unless(require("signctl.config")(args.config))
  local entry = site.by_name[args.sign or #site.sorted == 1 and site.sorted[1].name]
  if not entry then
    local problem = args.sign and core.unknown(args.sign, "sign", site.by_name)
    exit.refuse(problem or args.config .. " has several signs: choose one with --sign")
  elseif (args.type or entry.family) ~= entry.family then
    exit.refuse(("the family of %s is %s, not %s"):format(entry.name, entry.family, args.type))
  end
  entry.options.port = entry.is_simulated and "preview" or entry.options.port
  args.type, args.from_file = entry.family, entry.options
end

---Adds --type, and every family's own options.
---@param parser table an argparse command
---@param is_optional? boolean whether --type may be left out
function flags.add_sign(parser, is_optional)
  parser:group(
    flags.GROUPS.sign,
    parser:option("-t --type", "the sign's family"):choices(flags.FAMILIES):argname("<family>"),
    parser:option("-c --config", "a file of signs, in place of flags"):argname("<file>"),
    parser:option("--sign", "with -c, the sign's name"):argname("<name>")
  )
  parser:action(function(args)
    if args.config or args.sign then
      choose_from_file(args)
    elseif not (args.type or is_optional) then
      exit.refuse("missing option '-t'", "For usage and examples, add --help.")
    end
  end)
  local found, added = family_options(), {}
  for _, name in ipairs(sorted_keys(found)) do
    added[#added + 1] = add_flag(parser, name, found[name].option, table.concat(found[name], "; "))
  end
  parser:group(flags.GROUPS.families, (table.unpack or unpack)(added)) -- luacheck: ignore 113 143
end

---Adds one family's own options.
---@param parser table an argparse command
---@param family string
---@return table[] added
function flags.add_family(parser, family)
  local added, options = {}, flags.families[family].options
  for index, name in ipairs(sorted_keys(options)) do
    added[index] = add_flag(parser, name, options[name], describe(options[name]))
  end
  return added
end

---Adds options that all families share.
---@param parser table an argparse command
---@param names? string[] all, by default
function flags.add_port(parser, names)
  local added = {}
  for index, name in ipairs(names or sorted_keys(devices.COMMON_OPTIONS)) do
    local option = name == "trace" and TRACE or devices.COMMON_OPTIONS[name]
    added[index] = add_flag(parser, name, option, describe(option))
  end
  parser:group(flags.GROUPS.port, (table.unpack or unpack)(added)) -- luacheck: ignore 113 143
end

---Adds all that `flags.device` reads.
---@param parser table an argparse command
function flags.add_device(parser)
  flags.add_sign(parser)
  flags.add_port(parser)
end

---A word as the value that it spells: a number, a list of numbers, false, or itself.
---@param word string
---@return any
function flags.value_of(word)
  if word:find("^%d[%d, ]*$") and word:find(",") then
    local list = {}
    for number in word:gmatch("%d+") do
      list[#list + 1] = tonumber(number)
    end
    return list
  end
  return word ~= "false" and (word:find("^%-?[%d.]") and tonumber(word) or word)
end

---What a flag that takes a duration was given.
---@param args table
---@param name string
---@return number? seconds
function flags.seconds(args, name)
  local word = args[name]
  local seconds = word and (core.duration(word) or tonumber(word)) -- the latter for 1e3 and 0x10
  if word and not (seconds and seconds >= 0 and seconds < math.huge) then
    local problem = "--%s takes a duration such as 90, 1:30 or 5m, not %s"
    exit.refuse(problem:format(name, core.describe(word)))
  end
  return seconds
end

local function read_flag(args, name, option)
  if args[name] == nil then
    return (args.from_file or {})[name]
  elseif DURATIONS[name] then
    return flags.seconds(args, name)
  elseif type(args[name]) == "string" and not option.is_text then
    return flags.value_of(args[name])
  end
  return args[name]
end

---The options for a device, a simulator or a decoder of the family `args.type`.
---@param args table
---@return table
function flags.options(args)
  local own, options = flags.families[args.type].options, {}
  for name, found in pairs(family_options()) do
    if args[name] ~= nil and not own[name] then
      exit.refuse(("%s has no option %s"):format(args.type, flag_for(name, found.option)))
    end
  end
  for _, group in ipairs { devices.COMMON_OPTIONS, own } do
    for name, option in pairs(group) do
      options[name] = read_flag(args, name, option)
    end
  end
  options.trace = nil
  if args.trace then
    local filled = devices.options(flags.families[args.type], options)
    options.trace = require("sign.preview").tracer(flags.families[args.type], filled, args.type)
  end
  return options
end

---Refuses a family that lacks a method.
---@param args table
---@param method string
---@param feature string
function flags.require_method(args, method, feature)
  if not flags.families[args.type].commands[method] then
    exit.refuse(("%s signs have no %s"):format(args.type, feature))
  end
end

---The device that the flags describe. It is closed when the command ends.
---@param args table
---@return sign.Device
function flags.device(args)
  local options = flags.options(args)
  for name, option in pairs(flags.families[args.type].options) do
    if option.required and options[name] == nil then
      exit.refuse(("%s needs %s: %s"):format(args.type, flag_for(name, option), option.help))
    end
  end
  local device = sign[args.type](options)
  exit.defer(function()
    device:close()
  end)
  return device
end

return flags
