-- How a sign describes itself to Home Assistant: one device, with a config for each entity.
local sign = require "sign"

local MOST_DIGITS = 12
local CONFIG_TOPIC = "homeassistant/%s/sign_%s/%s_%s/config"

local discovery = { BIRTH_TOPIC = "homeassistant/status" }

local function shows_digits(entry)
  return entry.device.family.numeric
end

local function has_timer(entry)
  return entry.has_timer
end

local function button(key, name, payload)
  local config = { name = name, command_topic = "~/request", payload_press = payload }
  return { component = "button", key = key, suits = has_timer, config = config }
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
    component = "number",
    key = "number",
    suits = shows_digits,
    config = {
      name = "Number",
      mode = "box",
      command_topic = "~/set",
      state_topic = "~/state",
      value_template = "{{ value_json.text if value_json.text.lstrip('-').isdigit() else 'None' }}",
    },
  },
  button("countdown", "Count down 5 minutes", '{"countdown": 300}'),
  button("countup", "Count up", '{"countup": 0}'),
  button("clock", "Show the clock", '{"clock": true}'),
  button("reset", "Reset", '{"text": ""}'),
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

-- The furthest run of nines that the sign shows, on one side of zero.
local function bound(device, side)
  local found = 0
  for _ = 1, MOST_DIGITS do
    local further = found * 10 + 9 * side
    found = device:encode("show", further) and further or found
  end
  return found
end

local function config_of(entity, site, entry)
  local base = ("sign/%s/%s"):format(site, entry.name)
  local config = {
    ["~"] = base,
    unique_id = base .. "/" .. entity.key,
    device = { identifiers = { base }, name = entry.name, model = entry.family },
    origin = { name = "signctl", sw_version = sign._VERSION },
    availability = { { topic = ("sign/%s/status"):format(site) } },
    availability_mode = "all",
  }
  for key, value in pairs(entity.config) do
    config[key] = value
  end
  if entity.key ~= "problem" then -- which matters most when the sign is gone
    table.insert(config.availability, { topic = base .. "/availability" })
  end
  if entity.key == "number" then
    config.min, config.max = bound(entry.device, -1), bound(entry.device, 1)
  end
  return config
end

local function topic_of(entity, site, name)
  return CONFIG_TOPIC:format(entity.component, site, name, entity.key)
end

local function suits(entity, entry)
  return not entity.suits or entity.suits(entry)
end

---@param site string
---@param entry signctl.Entry
---@return table<string, table> configs by topic
function discovery.configs(site, entry)
  local configs = {}
  for _, entity in ipairs(ENTITIES) do
    if suits(entity, entry) then
      configs[topic_of(entity, site, entry.name)] = config_of(entity, site, entry)
    end
  end
  return configs
end

---@param site string
---@param entry signctl.Entry
---@param topic string
---@return boolean
function discovery.offers(site, entry, topic)
  for _, entity in ipairs(ENTITIES) do
    if suits(entity, entry) and topic_of(entity, site, entry.name) == topic then
      return true
    end
  end
  return false
end

---@param site string
---@param name string
---@param entry? signctl.Entry none for a sign that has left the file
---@return string[] topics of the configs that the sign must not have
function discovery.unused_topics(site, name, entry)
  local topics = {}
  for _, entity in ipairs(ENTITIES) do
    if not (entry and suits(entity, entry)) then
      table.insert(topics, topic_of(entity, site, name))
    end
  end
  return topics
end

---@param site string
---@return string filter for all the site's configs
function discovery.filter(site)
  return ("homeassistant/+/sign_%s/+/config"):format(site)
end

---@param site string
---@param topic string
---@return string? name of the sign, if this is one of the site's configs
function discovery.owner(site, topic)
  local its_site, name = topic:match("^homeassistant/[^/]+/sign_([^/]+)/([^/]+)_%a+/config$")
  return its_site == site and name or nil
end

return discovery
