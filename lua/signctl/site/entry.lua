-- One sign of the file of signs, checked in full. No port is touched.
local check = require "sign.check"
local core = require "sign.core"
local devices = require "sign.device"
local sign = require "sign"

local NAME_LIMIT, TOPIC_LIMIT = 255, 1024
local RUNNER_KEYS =
  { stale = true, fallback = true, refresh = true, poll = true, sync_clock = true }
local OWN_KEYS = { family = true, schedule = true, follow = true, format = true }
local FOLLOW_KEYS = { topic = true, file = true, field = true }

---@class signctl.Entry
---@field name string
---@field family string
---@field options table its device's, as they were written
---@field runner_options sign.RunnerOptions as they were written
---@field schedule? sign.Value
---@field follow? {topic: string?, file: string?, field: string?}
---@field format? fun(value: number|string): sign.Value?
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
  local known = {}
  for _, group in ipairs { OWN_KEYS, RUNNER_KEYS, devices.COMMON_OPTIONS, own or {} } do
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

local function check_follow(follow)
  if type(follow) ~= "table" then
    check.fail(follow, "it", '{topic = "..."} or {file = "..."}')
  end
  for key, value in pairs(follow) do
    check.name(key, "key", FOLLOW_KEYS)
    if check.type(value, key, "string") == "" or core.printable(value):find("\\x") then
      check.fail(value, key, "printable text")
    end
  end
  if (follow.topic == nil) == (follow.file == nil) then
    core.raise("it takes a topic or a file, and only one of them")
  elseif follow.topic and (follow.topic:find("[+#]") or #follow.topic > TOPIC_LIMIT) then
    check.fail(follow.topic, "topic", ("up to %d bytes, with no + or #"):format(TOPIC_LIMIT))
  end
end

-- For checks whose own words do not name the key.
local function under_key(key, action)
  local finished, problem = pcall(action)
  if not finished then
    core.raise(key .. ": " .. tostring(problem):gsub("^[^\n]-:%d+: ", ""))
  end
end

local function check_content(self, given)
  if given.schedule ~= nil then
    under_key("schedule", function()
      sign.schedule():otherwise(given.schedule):on(self.device)
    end)
  end
  for key, value in pairs(self.runner_options) do
    under_key(key, function()
      sign.schedule():on(self.device, { [key] = value })
    end)
  end
  if given.follow ~= nil then
    under_key("follow", function()
      check_follow(given.follow)
    end)
  end
  if
    given.format ~= nil
    and check.type(given.format, "format", "function")
    and not given.follow
  then
    core.raise("format is for a followed value, and there is no follow")
  end
end

---Raises at the first mistake.
---@param name any
---@param given any
---@return signctl.Entry
return function(name, given)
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
    schedule = given.schedule,
    follow = given.follow,
    format = given.format,
    takes_markup = next(core.families[given.family].vocabulary) ~= nil,
    is_simulated = given.port == "simulator",
  }, Entry)
  for key, value in pairs(given) do
    if not OWN_KEYS[key] then
      self[RUNNER_KEYS[key] and "runner_options" or "options"][key] = value
    end
  end
  self.device = self:new_device {}
  self.has_timer = self.device.family.commands.countdown ~= nil
  check_content(self, given)
  return self
end
