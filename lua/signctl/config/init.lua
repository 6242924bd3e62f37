-- Reads the file of signs, for the service, the other commands and the gateway.
local encoding = require "signctl.encoding"
local files = require "signctl.files"
local is_interrupt = require("sign.runtime").is_interrupt
local keys = require "signctl.config.keys"
local new_entry = require "signctl.config.entry"
local place = require "signctl.config.place"
local sign = require "sign"

local SIZE_LIMIT = 16 * 1024 * 1024

---@class signctl.Config
---@field sorted signctl.Entry[] by name
---@field by_name table<string, signctl.Entry>
---@field file_name? string without its folder
---@field warnings string[]

-- In a table, the nil of failed markup would pass for a key that was left out.
local function strict_markup(...)
  local message, problem = sign.markup(...)
  return message or error(problem, 2)
end

local function run(path, source)
  local library = setmetatable({ markup = strict_markup }, { __index = sign })
  local scope = setmetatable({ sign = library }, { __index = _G })
  local setfenv = rawget(_G, "setfenv")
  ---@type fun(source: string, name: string, mode: string, scope: table): function?, string
  local compile = rawget(_G, "loadstring") or load
  local chunk, problem = compile(source, "@" .. path, "t", scope)
  if not chunk then
    return false, problem
  end
  local finished, result = pcall(setfenv and setfenv(chunk, scope) or chunk)
  library.markup = nil
  return finished, result
end

local function refuse(messages)
  return nil, messages[1], "invalid", messages
end

-- Loaded only for a file that is wrong.
local function mistakes()
  return require "signctl.config.mistakes"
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

local function read_signs(signs, folder)
  local config, owners = { sorted = {}, by_name = {}, warnings = {} }, {}
  place.each(keys.sorted(signs), function(name)
    add_entry(config, place.at(name, new_entry, name, signs[name], folder), owners)
  end)
  return config
end

---@param path string
---@return signctl.Config? config
---@return string? message about the first mistake
---@return sign.Code? code
---@return string[]? messages about all of them, if the file could be read
return function(path)
  local bytes, message, code = files.read_bytes(path, SIZE_LIMIT)
  if not bytes then
    return nil, message, code
  end
  local source = encoding.decode(bytes):gsub("^#[^\n]*", "")
  local finished, signs = run(path, source)
  if not finished and is_interrupt(signs) then
    error(signs, 0)
  elseif not finished then
    return refuse { mistakes().of_lua(path, tostring(signs)) }
  elseif type(signs) ~= "table" or not next(signs) or getmetatable(signs) and signs.is_schedule then
    return refuse { mistakes().of_lua(path, "it must return a table of signs, by name") }
  end
  local found, config = place.try(read_signs, signs, path:match("^.*/") or "./")
  if found[1] then
    return refuse(mistakes().of_signs(path, source, found))
  end
  config.file_name = path:match("[^/]*$")
  return config
end
