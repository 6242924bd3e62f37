-- The site's topics: messages go to the displays, and their states come back.
local Broker = require "signctl.service.broker"
local core = require "sign.core"
local discovery = require "signctl.service.discovery"
local json = require "signctl.site.json"
local log = require "signctl.service.log"
local request = require "signctl.site.request"

local TOO_LONG = "the message is longer than 64 KiB"

local READERS = {
  set = function(payload)
    return { text = payload }
  end,
  markup = function(payload)
    return { markup = payload }
  end,
  request = request.decode,
}

---@class signctl.Bridge: signctl.Listener
---@field broker signctl.Broker
---@field private site string
---@field private prefix string of the site's topics
---@field private has_discovery boolean
---@field private displays table<string, signctl.Display>
---@field private followers table<string, signctl.Display[]> by topic
---@field private told table<string, string> the last state of each sign
---@field private told_available table<string, boolean>
---@field private connection integer how many there have been
---@field private strangers sign.Trouble
local Bridge = {}
Bridge.__index = Bridge

---@param site string
---@param has_discovery boolean
---@param settings signctl.BrokerSettings
---@return signctl.Bridge
function Bridge.new(site, has_discovery, settings)
  local self = { site = site, prefix = "sign/" .. site .. "/", has_discovery = has_discovery }
  self.displays, self.followers, self.told, self.told_available = {}, {}, {}, {}
  self.connection = 0
  settings.login.id, settings.login.will_topic = "signctl-" .. site, self.prefix .. "status"
  self.broker = Broker.new(settings, self)
  return setmetatable(self, Bridge)
end

local function publish(self, topic, payload)
  self.broker.client:publish(topic, payload)
end

local function subscribe(self, topic)
  self.broker:subscribe(topic)
end

local function unsubscribe(self, topic)
  return self.followers[topic] or self.broker.client:unsubscribe(topic)
end

local function erase(self, topic)
  publish(self, topic, "")
end

local function say_online(self, topic)
  publish(self, topic, "online")
end

local function publish_state(self, name)
  local display = self.displays[name]
  if not display then
    return
  end
  local state, is_available = display:state()
  local payload = (display.has_tried or not state.ok) and json.encode(state)
  if payload and payload ~= self.told[name] then
    self.told[name] = payload
    publish(self, self.prefix .. name .. "/state", payload)
  end
  if display.has_tried and is_available ~= self.told_available[name] then
    self.told_available[name] = is_available
    publish(self, self.prefix .. name .. "/availability", is_available and "online" or "offline")
  end
end

local function announce(self, name)
  local display = self.displays[name]
  for topic, config in pairs(display and discovery.configs(self.site, display.entry) or {}) do
    publish(self, topic, json.encode(config))
  end
end

local function introduce_signs(self)
  self.told, self.told_available = {}, {}
  for name in pairs(self.displays) do
    if self.has_discovery then
      self.broker:post(announce, name)
    end
    self.broker:post(publish_state, name)
  end
end

-- A subscription brings what the broker has retained, which shows the signs that have left.
local function greet(self)
  local broker = self.broker
  for _, kind in ipairs { "set", "markup", "request", "availability" } do
    broker:post(subscribe, self.prefix .. "+/" .. kind)
  end
  for topic in pairs(self.followers) do
    broker:post(subscribe, topic)
  end
  if self.has_discovery then
    broker:post(subscribe, discovery.BIRTH_TOPIC)
    broker:post(subscribe, discovery.filter(self.site))
  end
  broker:post(say_online, broker.login.will_topic)
  introduce_signs(self)
end

function Bridge:on_connect()
  self.connection = self.connection + 1
  greet(self)
end

---Takes the signs of a file that has just been read.
---@param displays table<string, signctl.Display>
function Bridge:serve(displays)
  for topic in pairs(self.followers) do
    self.broker:post(unsubscribe, topic)
  end
  self.displays, self.followers = displays, {}
  self.strangers = log.trouble(self.broker.url, "")
  for _, display in pairs(displays) do
    local topic = (display.entry.follow or {}).topic
    if topic then
      self.followers[topic] = self.followers[topic] or {}
      table.insert(self.followers[topic], display)
    end
  end
  greet(self)
end

---@param display signctl.Display whose state may have changed
---@param is_paced? boolean by its wire, so this cannot be part of a flood
function Bridge:tell(display, is_paced)
  local broker = self.broker
  local send = is_paced and broker.do_soon or broker.post
  send(broker, publish_state, display.entry.name)
end

local function is_old_news(asked)
  return asked.seconds or asked.countdown or asked.countup
end

-- The broker replays a retained message at each connection, but it counts only once.
local function command(display, kind, payload, is_retained)
  if is_retained and payload == display.heard[kind] or kind == "request" and payload == "" then
    return
  elseif not payload then
    return display:refuse(TOO_LONG, "invalid")
  end
  local asked, message, code = READERS[kind](payload)
  if not asked then
    return display:refuse(message, code)
  elseif not is_old_news(asked) then
    display.heard[kind] = payload
  elseif is_retained then
    return
  end
  display:ask(asked)
end

local function on_own_topic(self, name, kind, payload, is_retained)
  local display = self.displays[name]
  if display and READERS[kind] then
    if not display:is_overtaken(kind, is_retained, self.connection) then
      command(display, kind, payload, is_retained)
    end
  elseif READERS[kind] and payload ~= "" then
    self.strangers:report("a message came for the unknown sign " .. core.describe(name), "invalid")
  elseif kind == "availability" and is_retained and not display then
    self.broker:post(erase, self.prefix .. name .. "/state")
    self.broker:post(erase, self.prefix .. name .. "/availability")
  end
end

local function on_discovery_topic(self, topic, payload, is_retained)
  local name = is_retained and discovery.owner(self.site, topic)
  local display = self.displays[name]
  if name and not (display and discovery.offers(self.site, display.entry, topic)) then
    self.broker:post(erase, topic)
  elseif topic == discovery.BIRTH_TOPIC and payload == "online" then
    introduce_signs(self)
  end
end

local function follow(display, payload, is_retained)
  if payload then
    display:follow(payload, is_retained)
  else
    display:miss(TOO_LONG, "invalid")
  end
end

function Bridge:on_message(topic, payload, is_retained)
  for _, display in ipairs(self.followers[topic] or {}) do
    if not display:is_overtaken("follow", is_retained, self.connection) then
      follow(display, payload, is_retained)
    end
  end
  local site, name, kind = topic:match("^sign/([^/]*)/([^/]*)/([^/]*)$")
  if site == self.site then
    on_own_topic(self, name, kind, payload, is_retained)
  elseif self.has_discovery then
    on_discovery_topic(self, topic, payload, is_retained)
  end
end

return Bridge
