-- Pages of help, read from an argparse parser. argparse's own layout is ragged, and it offers no
-- list of its flags, so this file reads its private fields. No other file does.
local argparse = require "argparse"
local flags = require "signctl.cli.flags"

local WIDTH = 80

---A titled list of labels, each with its text.
---@class signctl.List
---@field title string
---@field is_shared? boolean other commands have these flags too
---@field [integer] {label: string, text: string}

---@class signctl.Page
---@field usage string
---@field summary string
---@field details? string
---@field lists signctl.List[]
---@field hint? string follows the lists
---@field examples string[]

local FAMILY_HINT = "Each family has flags of its own, such as its address. To see them, add -t."

local help = {}

local function text_of(element)
  local text, choices = element._description or "", element._choices
  if choices then
    local all_but_last = table.concat(choices, ", ", 1, #choices - 1)
    return ("%s: %s or %s"):format(text, all_but_last, choices[#choices])
  end
  return text
end

local function flag_label(option)
  local value = option._argname or "<" .. option:_get_default_target() .. ">"
  return table.concat(option._aliases, ", ") .. (option._maxargs > 0 and " " .. value or "")
end

local function name_label(element)
  return element._name
end

local function list_of(title, elements, label_of)
  local list = { title = title }
  for index, element in ipairs(elements) do
    list[index] = { label = label_of(element), text = text_of(element) }
  end
  return list
end

local function usage_of(name, parser)
  if parser._commands[1] then
    return name .. " <command> [flags] ..."
  end
  local words = { name, parser._options[2] and "[flags]" } -- the first is --help
  for _, argument in ipairs(parser._arguments) do
    local word = "<" .. argument._name .. ">" .. (argument._maxargs > 1 and "..." or "")
    table.insert(words, argument._minargs == 0 and "[" .. word .. "]" or word)
  end
  return table.concat(words, " ")
end

local function ungrouped_options(parser)
  local is_grouped, options = {}, {}
  for _, group in ipairs(parser._groups) do
    for _, option in ipairs(group) do
      is_grouped[option] = true
    end
  end
  for _, option in ipairs(parser._options) do
    options[#options + 1] = not is_grouped[option] and option or nil
  end
  return options
end

---The flags that one family adds.
---@param family string
---@return signctl.List
function help.family_list(family)
  local options = flags.add_family(argparse(), family)
  return list_of("With -t " .. family, options, flag_label)
end

---@param name string as it is typed, such as "signctl show"
---@param parser table an argparse parser or command
---@param command signctl.Command
---@param family? string whose flags to list
---@return signctl.Page
function help.page(name, parser, command, family)
  local lists = {
    list_of("Commands", parser._commands, name_label),
    list_of("Arguments", parser._arguments, name_label),
    list_of("Flags", ungrouped_options(parser), flag_label),
  }
  local takes_family = false
  for _, group in ipairs(parser._groups) do
    if group.name == flags.GROUPS.families then
      takes_family = true
    else
      table.insert(lists, list_of(group.name, group, flag_label))
      lists[#lists].is_shared = group.name == flags.GROUPS.sign or group.name == flags.GROUPS.port
    end
  end
  lists[#lists + 1] = takes_family and family and help.family_list(family) or nil
  for _, list in ipairs(command.lists or {}) do
    table.insert(lists, list)
  end
  return {
    usage = usage_of(name, parser),
    summary = command.summary,
    details = command.details,
    lists = lists,
    hint = takes_family and not family and FAMILY_HINT or nil,
    examples = command.examples,
  }
end

-- Long flags line up, whether or not a short one comes first.
local function indented(label)
  return (label:find("^%-%-") and "      " or "  ") .. label
end

local function format_entry(entry, column)
  local lines, line = {}, indented(entry.label)
  line = line .. (" "):rep(column - #line)
  for word in entry.text:gmatch("%S+") do
    if #line + 1 + #word > WIDTH then
      lines[#lines + 1], line = line, (" "):rep(column)
    end
    line = line .. " " .. word
  end
  lines[#lines + 1] = line
  return table.concat(lines, "\n")
end

local function widest_label(lists)
  local widest = 0
  for _, list in ipairs(lists) do
    for _, entry in ipairs(list) do
      widest = math.max(widest, #indented(entry.label))
    end
  end
  return widest
end

---@param page signctl.Page
---@return string
function help.format(page)
  local blocks, column = { "Usage: " .. page.usage, page.summary }, widest_label(page.lists) + 1
  blocks[3] = page.details and page.details:gsub("\n+$", "")
  for _, list in ipairs(page.lists) do
    local lines = { list.title .. ":" }
    for _, entry in ipairs(list) do
      table.insert(lines, format_entry(entry, column))
    end
    blocks[#blocks + 1] = list[1] and table.concat(lines, "\n")
  end
  blocks[#blocks + 1] = page.hint
  table.insert(blocks, "Examples:\n  " .. table.concat(page.examples, "\n  "))
  return table.concat(blocks, "\n\n")
end

return help
