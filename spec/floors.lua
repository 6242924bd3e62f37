-- Usage: floors.lua FOLDER
-- Checks the requires of the Lua modules in FOLDER: none goes in a circle, or up to a higher floor.

-- From the bottom. A floor is a module with all that is in its folder, and * is each family apart.
local FLOORS = {
  "sign.core",
  "sign.daemon",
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
  "signctl",
}

local height_of = {}
for height, floor in ipairs(FLOORS) do
  height_of[floor] = height
end

local problems = {}

local function complain(...)
  table.insert(problems, string.format(...))
end

---@return integer? height
---@return string? family
local function floor_of(module)
  local family = module:match("^sign%.families%.([^.]+)")
  local floor = module:match("^sign%.[^.]+") or module:match("[^.]+")
  return height_of[family and "sign.families.*" or floor], family
end

-- The modules' names in order, and each one's code without its lines of comment.
local function read_modules(folder)
  local names, code = {}, {}
  local listing = assert(io.popen(("cd '%s' && find . -name '*.lua' | sort"):format(folder)))
  for path in listing:lines() do
    local name = path:gsub("/init%.lua$", ""):gsub("%.meta", ""):gsub("%.lua$", "")
    local file = assert(io.open(folder .. "/" .. path))
    name = name:sub(3):gsub("/", ".")
    names[#names + 1], code[name] = name, ("\n" .. file:read("*a")):gsub("\n *%-%-[^\n]*", "")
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
        required[#required + 1] = name ~= module and name or nil
      end
    end
  end
  return required
end

local function check_direction(module, required)
  local height, family = floor_of(module)
  if not height then
    return complain("%s is on no floor", module)
  end
  for _, name in ipairs(required) do
    local its_height, its_family = floor_of(name)
    if (its_height or 0) > height or its_height == height and its_family ~= family then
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
      path[#path], place[module], is_done[module] = nil, nil, true
    end
  end
  for _, module in ipairs(names) do
    visit(module)
  end
end

local names, code = read_modules(arg[1])
local requires, families = {}, {}
for _, module in ipairs(names) do
  local _, family = floor_of(module)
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

for _, problem in ipairs(problems) do
  io.stderr:write(problem, "\n")
end
os.exit(problems[1] and 1 or 0)
