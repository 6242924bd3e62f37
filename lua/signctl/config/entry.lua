-- One sign of the file of signs, checked in full. No port is touched.
local check = require "sign.check"
local content = require "signctl.config.content"
local core = require "sign.core"
local devices = require "sign.device"
local is_same = require "signctl.config.is_same"
local sign = require "sign"

local NAME_LIMIT = 255
local RUNNER_KEYS = { refresh = true, sync_clock = true }

---@class signctl.Entry
---@field name string
---@field family string
---@field options table its device's, as they were written
---@field runner_options sign.RunnerOptions as they were written
---@field content? signctl.Content
---@field takes_markup boolean
---@field has_timer boolean
---@field is_simulated boolean
---@field device sign.Device
local Entry = {}
Entry.__index = Entry

---Another device for the same sign.
---@param changes table<string, any> options to replace; false takes one away
---@return sign.Device
function Entry:new_device(changes)
  local options = {}
  for key, value in pairs(self.options) do
    options[key] = value
  end
  options.port = self.is_simulated and self:new_simulator() or options.port
  for key, value in pairs(changes) do
    options[key] = value or nil
  end
  return sign[self.family](options)
end

---@return sign.Simulator
function Entry:new_simulator()
  return sign.simulator(self.family, self.options)
end

---@param other signctl.Entry
---@return boolean whether it is the same sign, driven in the same way
function Entry:has_same_output(other)
  return self.family == other.family
    and is_same(self.options, other.options)
    and is_same(self.runner_options, other.runner_options)
end

---@return boolean
function Entry:follows_topic()
  for _, source in ipairs(self.content and self.content.sources or {}) do
    if source.kind == "topic" then
      return true
    end
  end
  return false
end

---@return boolean whether what it should show at the start may well be with the broker
function Entry:awaits_broker()
  return self:follows_topic() or not (self.content and self.content.schedule)
end

local function check_family(family)
  if not core.families[family] then
    local names = {}
    for name in pairs(core.families) do
      table.insert(names, name)
    end
    table.sort(names)
    local guess = type(family) == "string"
      and core.unknown(family, "family", core.families):match("did you mean .*")
    core.raise(
      "family must be one of " .. table.concat(names, ", ") .. (guess and "; " .. guess or "")
    )
  end
end

local function check_keys(given)
  local own = core.families[given.family] and require("sign.families." .. given.family).options
  local known = { family = true }
  for _, group in ipairs { content.KEYS, RUNNER_KEYS, devices.COMMON_OPTIONS, own or {} } do
    for key in pairs(group) do
      known[key] = true
    end
  end
  for key in pairs(given) do
    local problem = not known[key] and core.unknown(key, "key", known)
    if problem and (own or problem:find('did you mean "family"')) then
      core.raise(problem)
    end
  end
  check_family(given.family)
end

---Raises at the first mistake.
---@param name any
---@param given any
---@param folder string that of the file of signs, with its slash
---@return signctl.Entry
return function(name, given, folder)
  if type(name) ~= "string" or not name:find("^[%w_-]+$") or #name > NAME_LIMIT then
    core.raise(("a name may hold only letters, digits, - and _, up to %d"):format(NAME_LIMIT))
  end
  check_keys(check.type(given, "a sign", "table"))
  if given.port == nil then
    core.raise('it needs a port, which may be "simulator"')
  end
  local self = setmetatable({
    name = name,
    family = given.family,
    options = {},
    runner_options = {},
    takes_markup = next(core.families[given.family].vocabulary()) ~= nil,
    is_simulated = given.port == "simulator",
  }, Entry)
  for key, value in pairs(given) do
    if key ~= "family" and not content.KEYS[key] then
      self[RUNNER_KEYS[key] and "runner_options" or "options"][key] = value
    end
  end
  self.device = self:new_device {}
  self.has_timer = self.device.family.commands.countdown ~= nil
  for key, value in pairs(self.runner_options) do
    content.under_key(key, function()
      sign.schedule():on(self.device, { [key] = value })
    end)
  end
  self.content = content.read(given, self.device, folder)
  return self
end
