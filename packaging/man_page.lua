-- Prints signctl's man page, which it makes from the pages of --help.
local flags = require "signctl.cli.flags"
local help = require "signctl.cli.help"
local program = require "signctl.commands"
local sign = require "sign"

local ESCAPES = {
  ["\\"] = "\\e",
  ["-"] = "\\-",
  ["'"] = "\\(aq",
  ['"'] = "\\(dq",
  ["`"] = "\\(ga",
  ["^"] = "\\(ha",
  ["~"] = "\\(ti",
}

local function escape(text)
  return (text:gsub(".", ESCAPES):gsub("^%.", "\\&."))
end

local function write_request(name, text)
  print(("%s %s"):format(name, escape(text)))
end

local function write_verbatim(lines)
  print(".IP\n.EX")
  for _, line in ipairs(lines) do
    print(escape(line))
  end
  print(".EE")
end

-- A paragraph is prose, perhaps with bullets. One that is otherwise indented keeps its layout.
local function write_paragraph(text)
  local lines = {}
  for line in text:gmatch("[^\n]+") do
    table.insert(lines, line)
  end
  if ("\n" .. text):find("\n ") and not text:find("  %* ") then
    write_verbatim(lines)
    return
  end
  print(".PP")
  for _, line in ipairs(lines) do
    local bullet, rest = line:match("^ *(%*?) *(.*)")
    print((bullet ~= "" and ".IP \\(bu 2\n" or "") .. escape(rest))
  end
end

local function write_prose(page)
  for paragraph in (page.summary .. "\n\n" .. (page.details or "") .. "\n\n"):gmatch("(.-)\n\n+") do
    write_paragraph(paragraph)
  end
end

-- The description says once that every command has --help.
local function write_list(list)
  for _, entry in ipairs(list) do
    if entry.label ~= "-h, --help" then
      print(".TP")
      write_request(".B", entry.label)
      print(escape(entry.text))
    end
  end
end

-- The flags that several commands take are described once, in a list for each title.
local shared = {}

local function add_shared_flag(title, entry)
  if not shared[title] then
    shared[title] = { title = title }
    table.insert(shared, shared[title])
  end
  if not shared[title][entry.label] then
    shared[title][entry.label] = true
    table.insert(shared[title], entry)
  end
end

local function write_command(page)
  write_request(".SS", page.usage)
  write_prose(page)
  local names = {}
  for _, list in ipairs(page.lists) do
    if list.is_shared then
      for _, entry in ipairs(list) do
        add_shared_flag(list.title, entry)
        table.insert(names, entry.label:match("%-%-%S+"))
      end
    else
      write_list(list)
    end
  end
  if names[1] then
    local own = page.hint and ", and those of the sign's family." or "."
    write_paragraph("It also takes the common flags " .. table.concat(names, ", ") .. own)
  end
  write_verbatim(page.examples)
end

local function write_common_flags()
  print(".SH COMMON FLAGS")
  for _, family in ipairs(flags.FAMILIES) do
    table.insert(shared, help.list_flags(flags.of_family(family)))
  end
  for _, list in ipairs(shared) do
    write_request(".SS", list.title)
    write_list(list)
  end
end

local overview = help.page(program.name, program)

print(('.TH SIGNCTL 1 "" "sign %s" "User Commands"'):format(sign._VERSION))
print(".nr HY 0\n.nh\n.ad l") -- no hyphens, which would read as part of a flag
print(".SH NAME\nsignctl \\- " .. escape(overview.summary:gsub("^.", string.lower):sub(1, -2)))
print(".SH SYNOPSIS")
write_request(".B", overview.usage)
print(".SH DESCRIPTION")
write_prose(overview)
for _, list in ipairs(overview.lists) do
  if list.title == "Commands" then
    print(".SH COMMANDS")
    for _, command in ipairs(program.commands) do
      write_command(help.page(program.name .. " " .. command.name, command))
    end
    write_common_flags()
  elseif list[1] then
    write_request(".SH", list.title:upper())
    write_list(list)
  end
end
