-- Reads the file of signs, for the service, the other commands and the gateway.
local core = require "sign.core"
local encoding = require "signctl.encoding"
local files = require "signctl.files"
local is_interrupt = require("sign.runtime").is_interrupt
local new_entry = require "signctl.config.entry"
local place = require "signctl.config.place"
local sign = require "sign"

local SIZE_LIMIT = 16 * 1024 * 1024
local FOREIGN = "; outside a string, Lua takes no accent, curly quote or no-break space"

---@class signctl.Config
---@field sorted signctl.Entry[] by name
---@field by_name table<string, signctl.Entry>
---@field warnings string[]

-- In a table, the nil of failed markup would pass for a key that was left out.
local function strict_markup(...)
  local message, problem = sign.markup(...)
  return message or error(problem, 2)
end

local function run(path, text)
  local library = setmetatable({ markup = strict_markup }, { __index = sign })
  local scope = setmetatable({ sign = library }, { __index = _G })
  local source, setfenv = text:gsub("^#[^\n]*", ""), rawget(_G, "setfenv")
  ---@type fun(source: string, name: string, mode: string, scope: table): function?, string
  local compile = rawget(_G, "loadstring") or load
  local chunk, problem = compile(source, "@" .. path, "t", scope)
  if not chunk then
    local is_foreign = problem:find("near '<\\[12]%d%d>'$") or problem:find("near '[\128-\255]")
    return false, problem .. (is_foreign and FOREIGN or "")
  end
  local finished, result = pcall(setfenv and setfenv(chunk, scope) or chunk)
  library.markup = nil
  return finished, result
end

-- A table does not know where it was written, so this looks for the one line that starts it.
local function place_of(path, text, name)
  local number, found = 0, {}
  local start = "%f[%w_]" .. tostring(name):gsub("%W", "%%%0") .. "[\"'%]%s]*=%s*{"
  for line in (text .. "\n"):gmatch("([^\n]*)\n") do
    number = number + 1
    found[#found + 1] = line:gsub("%-%-.*", ""):find(start) and number or nil
  end
  return #found == 1 and path .. ":" .. found[1] or path
end

local function refuse(problem, message)
  if is_interrupt(problem) then
    error(problem, 0)
  end
  return nil, core.printable(message), "invalid"
end

local function sorted_names(signs)
  local names = {}
  for name in pairs(signs) do
    names[#names + 1] = name
  end
  table.sort(names, function(one, other)
    return tostring(one) < tostring(other)
  end)
  return names
end

local function add_entry(config, entry, owners)
  local label = entry.device.label
  if owners[label] and entry.device.endpoint.medium ~= "virtual" then
    local warning = "%s and %s are both %s, so each will overwrite the other"
    table.insert(config.warnings, warning:format(owners[label], entry.name, label))
  end
  table.insert(config.sorted, entry)
  config.by_name[entry.name], owners[label] = entry, entry.name
end

---@param path string
---@return signctl.Config? config
---@return string? message about the first mistake
---@return sign.Code? code
return function(path)
  local bytes, message, code = files.read_bytes(path, SIZE_LIMIT)
  if not bytes then
    return nil, message, code
  end
  local text = encoding.decode(bytes)
  local finished, signs = run(path, text)
  if not finished then
    local problem = tostring(signs)
    return refuse(signs, problem:find(":%d+: ") and problem or path .. ": " .. problem)
  elseif type(signs) ~= "table" or not next(signs) or getmetatable(signs) and signs.is_schedule then
    return refuse(nil, path .. " must return a table of signs, by name")
  end
  local config, owners = { sorted = {}, by_name = {}, warnings = {} }, {}
  for _, name in ipairs(sorted_names(signs)) do
    local made, entry = pcall(new_entry, name, signs[name], path:match("^.*/") or "./")
    if not made then
      local where, mistake = place_of(path, text, name), place.mistake(entry)
      return refuse(
        entry,
        ("%s: sign %s: %s"):format(where, tostring(name), place.describe(mistake))
      )
    end
    add_entry(config, entry, owners)
  end
  return config
end
