-- The flags that describe a sign, made from the options that each family declares.
local core = require "sign.core"
local devices = require "sign.device"
local exit = require "signctl.exit"
local sign = require "sign"

---@class signctl.Flag
---@field name string without its dashes
---@field short? string a letter
---@field value? string what the help calls its value; a switch has none
---@field help string
---@field choices? string[]
---@field key? string in `args`; by default it is the name, with _ for -
---@field turns_off? boolean the switch stores false
---@field is_direct? boolean it cannot work through a service

---@class signctl.FlagGroup
---@field title string
---@field is_shared? boolean several commands have these flags
---@field [integer] signctl.Flag

local SHORT_FLAGS = { port = "p", addr = "a" }
local DURATIONS = { timeout = true, wait = true, gap = true }
local TRACE = { default = false, help = "log every packet to standard error, explained" }

local flags = {
  USAGE_HINT = "For usage and examples, add --help.",
  ---@type signctl.Flag
  VERSION = { name = "version", help = "show the version" },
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

local function flag_name(name, option)
  return (option.default == true and "no-" or "") .. name:gsub("_", "-")
end

local function describe(option)
  if option.default == true then
    return "do not " .. option.help
  elseif option.default then
    return ("%s (default: %s)"):format(option.help, option.default)
  end
  return option.help
end

---@return signctl.Flag
local function flag_for(name, option)
  local flag = {
    name = flag_name(name, option),
    short = SHORT_FLAGS[name],
    key = name,
    help = describe(option),
    turns_off = option.default == true,
  }
  if type(option.default) ~= "boolean" then
    flag.value = DURATIONS[name] and "duration" or name:match("[^_]*$")
  end
  return flag
end

---The flags for one family's own options.
---@param family string
---@return signctl.FlagGroup
function flags.of_family(family)
  local options = flags.families[family].options
  local group = { title = "With -t " .. family }
  for index, name in ipairs(sorted_keys(options)) do
    group[index] = flag_for(name, options[name])
  end
  return group
end

-- Families that have an option of the same name share one flag.
local function merge_family_flags()
  local by_key = {}
  for _, family in ipairs(flags.FAMILIES) do
    for _, flag in ipairs(flags.of_family(family)) do
      local text = family .. ": " .. flag.help
      local merged = by_key[flag.key]
      if merged then
        assert(merged.value == flag.value, flag.key .. " is of two kinds")
        merged.help = merged.help .. "; " .. text
      else
        flag.help = text
        by_key[flag.key] = flag
      end
    end
  end
  local list = {}
  for index, key in ipairs(sorted_keys(by_key)) do
    list[index] = by_key[key]
  end
  return list
end

---@type signctl.Flag[]
flags.OF_ALL_FAMILIES = merge_family_flags()

---A command with this group also takes the flags of every family.
---@type signctl.FlagGroup
flags.SIGN = {
  title = "The sign",
  is_shared = true,
  {
    name = "type",
    short = "t",
    value = "family",
    help = "the sign's family",
    choices = flags.FAMILIES,
  },
  { name = "config", short = "c", value = "file", help = "a file of signs, in place of flags" },
  { name = "sign", value = "name", help = "with -c or --service, the sign's name" },
}

---The flags for some of the options that all families share.
---@param names string[]
---@return signctl.FlagGroup
function flags.port(names)
  local group = { title = "The port", is_shared = true }
  for index, name in ipairs(names) do
    group[index] = flag_for(name, name == "trace" and TRACE or devices.COMMON_OPTIONS[name])
  end
  return group
end

---@type signctl.FlagGroup
flags.PORT = flags.port(sorted_keys(devices.COMMON_OPTIONS))

---All that `flags.device` reads.
---@type signctl.FlagGroup[]
flags.DEVICE = { flags.SIGN, flags.PORT }

---@param usage signctl.Usage
---@return boolean
function flags.takes_sign(usage)
  for _, group in ipairs(usage.groups or {}) do
    if group == flags.SIGN then
      return true
    end
  end
  return false
end

local function find_entry(config, args)
  if not args.sign then
    if #config.sorted > 1 then
      exit.refuse(args.config .. " has several signs: choose one with --sign")
    end
    return config.sorted[1]
  elseif not config.by_name[args.sign] then
    exit.refuse(core.unknown(args.sign, "sign", config.by_name))
  end
  return config.by_name[args.sign]
end

-- The options of the sign that -c and --sign name are the defaults for the other flags.
local function read_config(args)
  local entry = find_entry(exit.unless(require("signctl.config")(args.config)), args)
  if args.type and args.type ~= entry.family then
    exit.refuse(("the family of %s is %s, not %s"):format(entry.name, entry.family, args.type))
  end
  args.type = entry.family
  args.entry = entry
  args.from_file = entry.options
  if entry.is_simulated then
    args.from_file.port = "preview"
  end
end

---Checks the flags of `flags.SIGN`, and fills in `args` from the file of signs, if one is named.
---@param args table
---@param is_type_optional? boolean
function flags.resolve_sign(args, is_type_optional)
  if args.config then
    read_config(args)
  elseif args.sign then
    exit.refuse("--sign goes with -c, which names the file of signs")
  elseif not args.type and not is_type_optional then
    exit.refuse("missing option '-t'", flags.USAGE_HINT)
  end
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
  elseif word == "false" then
    return false
  end
  return word:find("^%-?[%d.]") and tonumber(word) or word
end

---What a flag that takes a duration was given.
---@param args table
---@param name string
---@return number? seconds
function flags.seconds(args, name)
  local word = args[name]
  if not word then
    return nil
  end
  local seconds = core.duration(word) or tonumber(word) -- the latter for 1e3 and 0x10
  if not (seconds and seconds >= 0 and seconds < math.huge) then
    local problem = "--%s takes a duration such as 90, 1:30 or 5m, not %s"
    exit.refuse(problem:format(name:gsub("_", "-"), core.describe(word)))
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
  local family = flags.families[args.type]
  for _, flag in ipairs(flags.OF_ALL_FAMILIES) do
    if args[flag.key] ~= nil and not family.options[flag.key] then
      exit.refuse(("%s has no option --%s"):format(args.type, flag.name))
    end
  end
  local options = {}
  for _, group in ipairs { devices.COMMON_OPTIONS, family.options } do
    for name, option in pairs(group) do
      options[name] = read_flag(args, name, option)
    end
  end
  options.trace = nil
  if args.trace then
    local filled = devices.options(family, options)
    options.trace = require("sign.preview").tracer(family, filled, args.type)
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
      exit.refuse(("%s needs --%s: %s"):format(args.type, flag_name(name, option), option.help))
    end
  end
  local device = sign[args.type](options)
  exit.defer(function()
    device:close()
  end)
  return device
end

return flags
