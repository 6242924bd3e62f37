-- signctl: reads the command line, and runs one command.
local core = require "sign.core"
local exit = require "signctl.exit"
local new_parser = require "signctl.commands"

local MASK = "\255\254\255" -- no text holds it
local NAME_LIMIT = 200 -- argparse takes quadratic time to suggest a name in place of a wrong one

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

-- --help acts as soon as it is read, and -t may come after it.
local function family_among(words)
  for index, word in ipairs(words) do
    local name = word:match("^%-t(.*)") or word:match("^%-%-type=?(.*)")
    name = name == "" and words[index + 1] or name
    if core.families[name] then
      return name
    end
  end
end

-- argparse would take a negative number for a flag, so its dash is hidden meanwhile.
local function parse(parser, words)
  local masked, takes_flags = {}, true
  for index, word in ipairs(words) do
    local name = index == 1 and word or takes_flags and word:match("^%-%-[^=]*") or ""
    if #name > NAME_LIMIT then
      refuse_usage(nil, "unknown command or option " .. core.describe(name))
    end
    takes_flags = takes_flags and word ~= "--"
    masked[index] = word:find("^%-[.,]?%d") and MASK .. word or word
  end
  return unmask(parser:parse(masked))
end

---@param words string[] the command line
---@return integer status
return function(words)
  return exit.status_of(function()
    local parser = new_parser(family_among(words))
    parser.error = refuse_usage
    local args = parse(parser, words[1] and words or { "--help" })
    return require("signctl.commands." .. args.command).run(args, parser)
  end)
end
