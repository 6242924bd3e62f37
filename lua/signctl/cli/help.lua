-- Pages of help, made from what a command declares. argparse's own layout is ragged.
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

local help = {
  ---@type signctl.Flag
  FLAG = { name = "help", short = "h", help = "show this help" },
}

local function text_of(item)
  local choices = item.choices
  if choices then
    local all_but_last = table.concat(choices, ", ", 1, #choices - 1)
    return ("%s: %s or %s"):format(item.help, all_but_last, choices[#choices])
  end
  return item.help
end

local function flag_label(flag)
  local short = flag.short and "-" .. flag.short .. ", " or ""
  local value = flag.value and " <" .. flag.value .. ">" or ""
  return short .. "--" .. flag.name .. value
end

---@param group signctl.FlagGroup
---@return signctl.List
function help.list_flags(group)
  local list = { title = group.title, is_shared = group.is_shared }
  for index, flag in ipairs(group) do
    list[index] = { label = flag_label(flag), text = text_of(flag) }
  end
  return list
end

local function list_own_flags(usage)
  local group = { title = "Flags", help.FLAG }
  for _, flag in ipairs(usage.flags or {}) do
    table.insert(group, flag)
  end
  return help.list_flags(group)
end

local function list_commands(usage)
  local list = { title = "Commands" }
  for index, command in ipairs(usage.commands or {}) do
    list[index] = { label = command.name, text = command.summary }
  end
  return list
end

local function list_arguments(usage)
  local list = { title = "Arguments" }
  for index, argument in ipairs(usage.arguments or {}) do
    list[index] = { label = argument.name, text = text_of(argument) }
  end
  return list
end

local ARGUMENT_FORMS = { ["?"] = "[<%s>]", ["*"] = "[<%s>...]" }

local function usage_line(name, usage)
  if usage.commands then
    return name .. " <command> [flags] ..."
  end
  local words = { name }
  if usage.flags or usage.groups then
    table.insert(words, "[flags]")
  end
  for _, argument in ipairs(usage.arguments or {}) do
    table.insert(words, (ARGUMENT_FORMS[argument.count] or "<%s>"):format(argument.name))
  end
  return table.concat(words, " ")
end

---@param name string as it is typed, such as "signctl show"
---@param usage signctl.Usage
---@param family? string whose flags to list
---@return signctl.Page
function help.page(name, usage, family)
  local lists = { list_commands(usage), list_arguments(usage), list_own_flags(usage) }
  for _, group in ipairs(usage.groups or {}) do
    table.insert(lists, help.list_flags(group))
  end
  local hint
  if flags.takes_sign(usage) then
    if family then
      table.insert(lists, help.list_flags(flags.of_family(family)))
    else
      hint = FAMILY_HINT
    end
  end
  for _, list in ipairs(usage.lists or {}) do
    table.insert(lists, list)
  end
  return {
    usage = usage_line(name, usage),
    summary = usage.summary,
    details = usage.details,
    lists = lists,
    hint = hint,
    examples = usage.examples,
  }
end

-- Long flags line up, whether or not a short one comes first.
local function indented(label)
  return (label:find("^%-%-") and "      " or "  ") .. label
end

local function format_entry(entry, column)
  local lines = {}
  local line = indented(entry.label)
  line = line .. (" "):rep(column - #line)
  for word in entry.text:gmatch("%S+") do
    if #line + 1 + #word > WIDTH then
      table.insert(lines, line)
      line = (" "):rep(column)
    end
    line = line .. " " .. word
  end
  table.insert(lines, line)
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

local function format_list(list, column)
  local lines = { list.title .. ":" }
  for _, entry in ipairs(list) do
    table.insert(lines, format_entry(entry, column))
  end
  return table.concat(lines, "\n")
end

---@param page signctl.Page
---@return string
function help.format(page)
  local blocks = { "Usage: " .. page.usage, page.summary }
  if page.details then
    table.insert(blocks, (page.details:gsub("\n+$", "")))
  end
  local column = widest_label(page.lists) + 1
  for _, list in ipairs(page.lists) do
    if #list > 0 then
      table.insert(blocks, format_list(list, column))
    end
  end
  if page.hint then
    table.insert(blocks, page.hint)
  end
  table.insert(blocks, "Examples:\n  " .. table.concat(page.examples, "\n  "))
  return table.concat(blocks, "\n\n")
end

return help
