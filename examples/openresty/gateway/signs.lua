-- The signs of the configuration: the only ports that the gateway will ever open.
local core = require "sign.core"
local sign = require "sign"

local FAMILIES = {}
for name in pairs(core.families) do
  table.insert(FAMILIES, name)
end
table.sort(FAMILIES)

---@class gateway.Sign
---@field name string
---@field family string
---@field takes_markup boolean
---@field is_simulated boolean
---@field device sign.Device
---@field private options table
local Sign = {}
Sign.__index = Sign

---@param value sign.Content
---@return string? bytes
---@return string? message
---@return sign.Code? code
function Sign:encode(value)
  if type(value) == "table" and not self.takes_markup then
    return nil, self.name .. " shows digits, and takes no markup: send text", "unsupported"
  elseif value == "" then
    return self.device:encode("clear")
  elseif type(value) == "string" and value:find("%S") then
    local read, message, code = sign.read_value(value, self.device)
    if not read then
      return nil, message, code
    end
    value = read
  end
  return self.device:encode("show", value)
end

---A simulator lives in one worker, so each picture comes from a new one.
---@param bytes string
---@return string svg
function Sign:draw(bytes)
  local virtual = sign.simulator(self.family, self.options)
  virtual:feed(bytes)
  return virtual:render("svg")
end

local function check_entry(name, entry)
  if type(name) ~= "string" or not name:find("^[%w_-]+$") then
    error("a name may hold only letters, digits, - and _", 0)
  elseif type(entry) ~= "table" or not core.families[entry.family] then
    error("family must be one of " .. table.concat(FAMILIES, ", "), 0)
  elseif entry.port == nil then
    error('it needs a port, which may be "simulator"', 0)
  end
end

local function new_sign(name, entry)
  check_entry(name, entry)
  local family, is_simulated, options = entry.family, entry.port == "simulator", {}
  for key, value in pairs(entry) do
    options[key] = value
  end
  options.family = nil
  options.port = is_simulated and sign.simulator(family, options) or options.port
  return setmetatable({
    name = name,
    family = family,
    takes_markup = next(core.families[family].vocabulary) ~= nil,
    is_simulated = is_simulated,
    device = sign[family](options),
    options = options,
  }, Sign)
end

local signs = {
  ---@type table<string, gateway.Sign>
  by_name = {},
  ---@type gateway.Sign[]
  sorted = {},
}

---Raises at the first mistake in the file.
---@param path string
function signs.load(path)
  local entries = dofile(path)
  if type(entries) ~= "table" or not next(entries) then
    error(path .. " must return a table of signs, by name", 0)
  end
  for name, entry in pairs(entries) do
    local made, result = pcall(new_sign, name, entry)
    if not made then
      error(("%s: sign %s: %s"):format(path, name, (result:gsub("^.-:%d+: ", ""))), 0)
    end
    signs.by_name[name] = result
    table.insert(signs.sorted, result)
  end
  table.sort(signs.sorted, function(one, other)
    return one.name < other.name
  end)
end

return signs
