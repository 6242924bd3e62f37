-- Usage: floors.lua FOLDER [C_FOLDER]
-- Checks the requires of the Lua modules in FOLDER: none goes in a circle, or up to a higher floor.
-- Checks that no files in C_FOLDER depend on each other in a circle.

-- From the bottom. A floor is a module with all that is in its folder, and * is each family apart.
-- The names in one list are side by side: none of them may use another.
local FLOORS = {
  "sign.core",
  "sign.child",
  "sign.curl",
  "sign.daemon",
  "sign.httpd",
  "sign.mqtt",
  "sign.png",
  "sign.check",
  "sign.runtime",
  "sign.times",
  "sign.io",
  "sign.device",
  "sign.message",
  "sign.schedule",
  "sign.preview",
  "sign.families.*",
  "sign",
  "signctl.terminal",
  "signctl.exit",
  "signctl.encoding",
  "signctl.files",
  "signctl.json",
  "signctl.log",
  "signctl.report",
  "signctl.sample",
  "signctl.warnings",
  "signctl.week",
  "signctl.fetch",
  "signctl.config",
  "signctl.site",
  { "signctl.state", "signctl.mqtt", "signctl.http" },
  "signctl.service",
  "signctl.cli",
  { "signctl.preview", "signctl.probe" },
  "signctl.commands",
  "signctl.main",
  "signctl",
}

local height_of = {}
for height, floor in ipairs(FLOORS) do
  for _, name in ipairs(type(floor) == "table" and floor or { floor }) do
    height_of[name] = height
  end
end

local problems = {}

local function complain(...)
  table.insert(problems, string.format(...))
end

local function family_of(module)
  return module:match("^sign%.families%.([^.]+)")
end

---@return integer? height
---@return string folder
local function floor_of(module)
  local folder = module:match("^[^.]+%.[^.]+") or module
  if family_of(module) then
    return height_of["sign.families.*"], folder .. "." .. family_of(module)
  end
  return height_of[folder], folder
end

-- The modules' names in order, and each one's code without its lines of comment.
local function read_modules(folder)
  local names, code = {}, {}
  local listing = assert(io.popen(("cd '%s' && find . -name '*.lua' | sort"):format(folder)))
  for path in listing:lines() do
    local name = path:gsub("/init%.lua$", ""):gsub("%.meta", ""):gsub("%.lua$", "")
    local file = assert(io.open(folder .. "/" .. path))
    name = name:sub(3):gsub("/", ".")
    table.insert(names, name)
    code[name] = ("\n" .. file:read("*a")):gsub("\n *%-%-[^\n]*", "")
    file:close()
  end
  listing:close()
  assert(names[1], "there is no Lua in " .. folder)
  return names, code
end

-- A name that is joined at run time stands for every other module that starts in the same way.
local function list_required(module, code, names)
  if code:find("require%s*%(%s*[^%s\"']") or code:find("pcall%(require,%s*[^%s\"']") then
    complain("%s requires a name that does not start with plain text", module)
  end
  local required = {}
  for start, joined in code:gmatch("require[%s(,]*[\"']([^\"']*)[\"']%s*(%.?)") do
    for _, name in ipairs(names) do
      if joined == "" and name == start or joined ~= "" and name:sub(1, #start) == start then
        if name ~= module then
          table.insert(required, name)
        end
      end
    end
  end
  return required
end

local function check_direction(module, required)
  local height, folder = floor_of(module)
  if not height then
    return complain("%s is on no floor", module)
  end
  for _, name in ipairs(required) do
    local its_height, its_folder = floor_of(name)
    if (its_height or 0) > height or its_height == height and its_folder ~= folder then
      complain("%s requires %s, which is not below it", module, name)
    end
  end
end

local function check_names_no_family(module, code, families)
  for family in pairs(families) do
    local is_named = code:find("%f[%w]" .. family .. "%f[%W]")
    if (floor_of(module) or math.huge) < height_of["sign.families.*"] and is_named then
      complain("%s names the family %s", module, family)
    end
  end
end

local function check_circles(names, requires)
  local path, place, is_done = {}, {}, {}
  local function visit(module)
    if place[module] then
      complain("a circle: %s -> %s", table.concat(path, " -> ", place[module]), module)
    elseif not is_done[module] then
      table.insert(path, module)
      place[module] = #path
      for _, name in ipairs(requires[module]) do
        visit(name)
      end
      table.remove(path)
      place[module] = nil
      is_done[module] = true
    end
  end
  for _, module in ipairs(names) do
    visit(module)
  end
end

-- The units' names in order, and each one's code without its comments. NAME.c and NAME.h are one.
local function read_c_units(folder)
  local names, code = {}, {}
  local listing = assert(io.popen(("cd '%s' && find . -name '*.[ch]' | sort"):format(folder)))
  for path in listing:lines() do
    local name = path:sub(3, -3)
    local file = assert(io.open(folder .. "/" .. path))
    if not code[name] then
      table.insert(names, name)
    end
    code[name] = (code[name] or "") .. "\n" .. file:read("*a"):gsub("/%*.-%*/", "")
    file:close()
  end
  listing:close()
  assert(names[1], "there is no C in " .. folder)
  return names, code
end

-- The functions and variables that a unit defines for others. A definition starts its line.
local function list_c_exports(code)
  local exports = {}
  for head, mark in code:gmatch("\n([%a_][^;{=#]*)([;{=])") do
    local is_definition = mark == "=" or mark == "{" and head:find("%)%s*$")
    if is_definition and not head:find("^static") then
      table.insert(exports, head:match("([%w_]+)%s*[(%[]") or head:match("([%w_]+)%s*$"))
    end
  end
  return exports
end

-- The names that a unit uses: those between braces, which leaves out a header's declarations.
local function list_c_words(code)
  local words = {}
  local without_strings = code:gsub("\\.", ""):gsub("'\"'", ""):gsub('"[^"\n]*"', "")
  for body in without_strings:gmatch("%b{}") do
    for word in body:gmatch("[%w_]+") do
      words[word] = true
    end
  end
  return words
end

-- A unit depends on those whose header it includes, and those whose definitions it uses.
local function check_c_circles(folder)
  local names, code = read_c_units(folder)
  local exports, depends = {}, {}
  for _, name in ipairs(names) do
    exports[name] = list_c_exports(code[name])
  end
  for _, name in ipairs(names) do
    local words = list_c_words(code[name])
    depends[name] = {}
    for _, other in ipairs(names) do
      local is_used = code[name]:find('#include "' .. other .. '.h"', 1, true) ~= nil
      for _, export in ipairs(exports[other]) do
        is_used = is_used or words[export]
      end
      if is_used and other ~= name then
        table.insert(depends[name], other)
      end
    end
  end
  check_circles(names, depends)
end

local names, code = read_modules(arg[1])
local requires, families = {}, {}
for _, module in ipairs(names) do
  local family = family_of(module)
  if family then
    families[family] = true
  end
end
for _, module in ipairs(names) do
  requires[module] = list_required(module, code[module], names)
  check_direction(module, requires[module])
  check_names_no_family(module, code[module], families)
end
check_circles(names, requires)
if arg[2] then
  check_c_circles(arg[2])
end

for _, problem in ipairs(problems) do
  io.stderr:write(problem, "\n")
end
os.exit(problems[1] and 1 or 0)
