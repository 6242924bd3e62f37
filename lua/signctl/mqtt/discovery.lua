-- How a sign describes itself to Home Assistant: one device, with a config for each entity.
local sign = require "sign"

local MOST_DIGITS = 16
local DEFAULT_PREFIX = "homeassistant"

-- Home Assistant logs an error for a state that is no number, or is out of range.
local NUMBER_TEMPLATE = "{%% set t = value_json.text %%}{{ t if "
  .. "t.replace('.', '', 1).isdigit() and t | float <= %s else 'None' }}"

---@class signctl.Discovery
---@field private site string
---@field private prefix string
local Discovery = {}
Discovery.__index = Discovery

---@param site string
---@param prefix? string
---@return signctl.Discovery
function Discovery.new(site, prefix)
  return setmetatable({ site = site, prefix = prefix or DEFAULT_PREFIX }, Discovery)
end

local function takes_markup(entry)
  return entry.takes_markup
end

local function shows_digits(entry)
  return entry.device.family.numeric
end

local function has_timer(entry)
  return entry.has_timer
end

local function button(key, name, payload, suits)
  local config = { name = name, command_topic = "~/request", payload_press = payload }
  return { component = "button", key = key, suits = suits, config = config }
end

-- A key has no underscore, so that it can be told from the sign's name.
local ENTITIES = {
  {
    component = "text",
    key = "text",
    config = {
      name = "Text",
      command_topic = "~/set",
      state_topic = "~/state",
      value_template = "{{ value_json.text[:255] }}", -- it takes no longer state
    },
  },
  {
    component = "notify",
    key = "alert",
    config = {
      name = "Alert",
      command_topic = "~/request",
      command_template = '{"text": {{ value | tojson }}, "seconds": 30}',
    },
  },
  {
    component = "notify",
    key = "markup",
    suits = takes_markup,
    config = { name = "Markup", command_topic = "~/markup" },
  },
  {
    component = "number",
    key = "number",
    suits = shows_digits,
    config = {
      name = "Number",
      mode = "box",
      command_topic = "~/set",
      state_topic = "~/state",
    },
  },
  button("automatic", "Back to automatic", '{"text": ""}'),
  button("dismiss", "Dismiss alert", '{"dismiss": true}'),
  button("countdown", "Count down 5 minutes", '{"countdown": 300}', has_timer),
  button("countup", "Count up", '{"countup": 0}', has_timer),
  button("clock", "Show the clock", '{"clock": true}', has_timer),
  button("reset", "Reset", '{"text": ""}', has_timer),
  {
    component = "sensor",
    key = "showing",
    config = {
      name = "Showing",
      state_topic = "~/state",
      value_template = "{{ value_json.showing | default('None') }}",
    },
  },
  {
    component = "binary_sensor",
    key = "problem",
    config = {
      name = "Problem",
      device_class = "problem",
      state_topic = "~/state",
      value_template = "{{ 'OFF' if value_json.ok else 'ON' }}",
      json_attributes_topic = "~/state",
    },
  },
}

-- The longest run of nines that the sign shows. No sign of digits has a minus.
local function highest_numeral(device)
  for count = MOST_DIGITS, 2, -1 do
    if device:encode("show", ("9"):rep(count)) then
      return ("9"):rep(count)
    end
  end
  return "9"
end

-- Home Assistant drops a call to an entity that is unavailable, while we would keep the value until
-- the sign is back. So only the site's status counts.
local function config_of(entity, site, entry)
  local base = ("sign/%s/%s"):format(site, entry.name)
  local config = {
    ["~"] = base,
    unique_id = base .. "/" .. entity.key,
    device = { identifiers = { base }, name = entry.name, model = entry.family },
    origin = { name = "signctl", sw_version = sign._VERSION },
    availability = { { topic = ("sign/%s/status"):format(site) } },
  }
  for key, value in pairs(entity.config) do
    config[key] = value
  end
  if entity.key == "number" then
    local highest = highest_numeral(entry.device)
    config.min = 0
    config.max = tonumber(highest)
    config.value_template = NUMBER_TEMPLATE:format(highest .. ".0")
  end
  return config
end

local function topic_of(self, entity, name)
  local pattern = "%s/%s/sign_%s/%s_%s/config"
  return pattern:format(self.prefix, entity.component, self.site, name, entity.key)
end

local function suits(entity, entry)
  return not entity.suits or entity.suits(entry)
end

---@param entry signctl.Entry
---@return table<string, table> configs by topic
function Discovery:configs(entry)
  local configs = {}
  for _, entity in ipairs(ENTITIES) do
    if suits(entity, entry) then
      configs[topic_of(self, entity, entry.name)] = config_of(entity, self.site, entry)
    end
  end
  return configs
end

---@param entry signctl.Entry
---@param topic string
---@return boolean
function Discovery:offers(entry, topic)
  for _, entity in ipairs(ENTITIES) do
    if suits(entity, entry) and topic_of(self, entity, entry.name) == topic then
      return true
    end
  end
  return false
end

---@param name string
---@param entry? signctl.Entry none for a sign that has left the file
---@return string[] topics of the configs that the sign must not have
function Discovery:unused_topics(name, entry)
  local topics = {}
  for _, entity in ipairs(ENTITIES) do
    if not (entry and suits(entity, entry)) then
      table.insert(topics, topic_of(self, entity, name))
    end
  end
  return topics
end

---@return string filter for all the site's configs
function Discovery:filter()
  return ("%s/+/sign_%s/+/config"):format(self.prefix, self.site)
end

---Home Assistant's own stays the same when its prefix is changed, unless its user changes both.
---@return table<string, true>
function Discovery:birth_topics()
  return { [DEFAULT_PREFIX .. "/status"] = true, [self.prefix .. "/status"] = true }
end

---@param topic string
---@return string? name of the sign, if this is one of the site's configs
function Discovery:owner(topic)
  local prefix, site, name = topic:match("^(.*)/[^/]+/sign_([^/]+)/([^/]+)_%a+/config$")
  return prefix == self.prefix and site == self.site and name or nil
end

return Discovery
