-- One sign of the file of signs, checked in full. No port is touched.
local check = require "sign.check"
local content = require "signctl.config.content"
local core = require "sign.core"
local devices = require "sign.device"
local is_same = require "signctl.config.is_same"
local keys = require "signctl.config.keys"
local place = require "signctl.config.place"
local read_during = require "signctl.config.during"
local sign = require "sign"

local RUNNER_KEYS = { refresh = true, sync_clock = true }

---@class signctl.Entry
---@field name string
---@field family string
---@field options table its device's, as they were written
---@field runner_options sign.RunnerOptions as they were written
---@field pages? signctl.PageSpec[] if it has any
---@field during? sign.Schedule has a value while its pages may show
---@field hours? table `during` as it was written
---@field service_keys? string[] those of its keys that only the service obeys, sorted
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
  return sign[self.family](options) --[[@as sign.Device]]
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

---@param kind "topic"|"file"|"url"
---@return boolean
function Entry:follows(kind)
  for _, page in ipairs(self.pages or {}) do
    for _, source in ipairs(page.sources) do
      if source.kind == kind then
        return true
      end
    end
  end
  return false
end

---@return boolean whether what it should show at the start may well be with the broker
function Entry:awaits_broker()
  for _, page in ipairs(self.pages or {}) do
    if page.schedule then
      return self:follows("topic")
    end
  end
  return true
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
  place.each(keys.sorted(given), function(key)
    if own or not known[key] and core.unknown(key, "key", known):find('did you mean "family"') then
      keys.check(key, known, "a value in a sign needs a key, such as schedule or pages")
    end
  end)
  check_family(given.family)
end

local function read_content(self, given, folder)
  place.all(function()
    self.pages = content.read(given, self, folder)
  end, function()
    self.during = place.under("during", read_during, given.during)
    self.hours = given.during
  end)
end

local function list_service_keys(given)
  local found = {}
  for key in pairs(given) do
    if content.KEYS[key] or RUNNER_KEYS[key] then
      table.insert(found, key)
    end
  end
  table.sort(found)
  return found[1] and found
end

---Raises its mistakes.
---@param name any
---@param given any
---@param folder string that of the file of signs, with its slash
---@return signctl.Entry
return function(name, given, folder)
  if not content.is_name(name) then
    core.raise("a name may hold only letters, digits, - and _, up to 255")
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
  self.service_keys = list_service_keys(given)
  self.device = self:new_device {}
  self.has_timer = self.device.family.commands.countdown ~= nil
  for key, value in pairs(self.runner_options) do
    content.check_runner_option(key, value, self.device)
  end
  read_content(self, given, folder)
  return self
end
