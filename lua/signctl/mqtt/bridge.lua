-- The site's topics: messages go to the site, and its signs' states come back.
local Broker = require "signctl.mqtt.broker"
local core = require "sign.core"
local discovery = require "signctl.mqtt.discovery"
local ErrorLog = require "sign.schedule.error_log"
local Replays = require "signctl.mqtt.replays"
local Reports = require "signctl.mqtt.reports"
local Retained = require "signctl.mqtt.retained"
local runtime = require "sign.runtime"

local LONG_REPLAY = 500 -- messages; the broker may have dropped part of one that is longer
local LONGEST_CATCH_UP = 30
local NONE = {}

---@class signctl.Bridge: signctl.Listener, signctl.ReplayListener
---@field broker signctl.Broker
---@field private url string
---@field private site_name string
---@field private prefix string of the site's topics
---@field private has_discovery boolean
---@field private reports signctl.Reports
---@field private signs table<string, signctl.Retained>
---@field private followed table<string, signctl.TopicReader> by filter
---@field private came table<string, "live"|"replay"> by followed filter, on this connection
---@field private own_filters string[] those that it always subscribes to, in order
---@field private connection? signctl.Connection the last
---@field private replays? signctl.Replays of that connection
---@field private replayed integer a count of the retained messages that have come
---@field private catches_up_until? number
---@field private is_swept? boolean what earlier runs left at the broker is known
---@field private unknown_signs sign.ErrorLog
---@field private denials sign.ErrorLog
local Bridge = {}
Bridge.__index = Bridge

---@param site string
---@param has_discovery boolean
---@param settings signctl.BrokerSettings
---@return signctl.Bridge
function Bridge.new(site, has_discovery, settings)
  local self = setmetatable({
    url = settings.url,
    site_name = site,
    prefix = "sign/" .. site .. "/",
    has_discovery = has_discovery,
    reports = Reports.new(site, has_discovery),
    signs = {},
    followed = {},
    came = {},
    own_filters = { has_discovery and discovery.BIRTH_TOPIC or nil },
    replayed = 0,
  }, Bridge)
  for _, kind in ipairs(Retained.KINDS) do
    table.insert(self.own_filters, self.prefix .. "+/" .. kind)
  end
  settings.login.id = "signctl-" .. site
  settings.login.will_topic = self.prefix .. "status"
  settings.login.retains_will = true
  self.broker = Broker.new(settings, self)
  return self
end

local function topic_of(self, name, kind)
  return self.prefix .. name .. "/" .. kind
end

-- Returns the sign's name and the kind, if this is a topic that gives a sign its values.
local function read_topic(self, topic)
  local site, name, kind = topic:match("^sign/([^/]*)/([^/]*)/([^/]*)$")
  if site == self.site_name and Retained.is_kind(kind) then
    return name, kind
  end
end

function Bridge:wants(filter)
  for _, own in ipairs(self.own_filters) do
    if filter == own then
      return true
    end
  end
  return self.followed[filter] ~= nil
end

local function request_followed(self)
  for filter in pairs(self.followed) do
    self.replays:request(filter)
  end
end

-- Only a topic's own replay proves that the broker has nothing there.
local function go_online(self, may_have_gaps)
  self.connection:publish(self.prefix .. "status", "online")
  self.catches_up_until = -math.huge
  self.broker:on_ready()
  self.reports:start(self.connection)
  for name, sign in pairs(self.signs) do
    for _, kind in ipairs(Retained.KINDS) do
      if may_have_gaps or sign:is_missing(kind) then
        self.replays:request(topic_of(self, name, kind))
      end
    end
  end
end

local function subscribe_to_values(self)
  local replays, before = self.replays, self.replayed
  for _, filter in ipairs(self.own_filters) do
    replays:request(filter)
  end
  replays:when_over(function()
    local may_have_gaps = self.replayed - before > LONG_REPLAY
    request_followed(self)
    replays:when_over(function()
      go_online(self, may_have_gaps)
    end)
  end)
end

-- Our own reports are many, so we read them once, and before there is any value to crowd out.
function Bridge:on_connect(connection)
  self.connection = connection
  self.replays = Replays.new(connection, self)
  self.catches_up_until = self.catches_up_until or runtime.now() + LONGEST_CATCH_UP
  self.came = {}
  self.denials = ErrorLog.new(self.url, "")
  for _, sign in pairs(self.signs) do
    sign:on_connect()
  end
  for _, filter in ipairs(self.is_swept and NONE or self.reports:filters()) do
    self.replays:request(filter)
  end
  self.replays:when_over(function()
    self.is_swept = true
    subscribe_to_values(self)
  end)
end

---@return boolean whether the first connection is still bringing retained messages
function Bridge:is_catching_up()
  return runtime.now() < (self.catches_up_until or -math.huge)
end

local function unsubscribe(self, filter)
  if not self:wants(filter) then
    self.came[filter] = nil
    self.connection:unsubscribe(filter)
  end
end

---What MQTT keeps in the state file.
---@class signctl.Memory
---@field heard fun(self, name: string): table a sign's own, as retained.lua describes it
---@field on_memory fun(self, is_urgent: boolean) one of those has changed

local function take_signs(self, site, memory)
  local earlier = self.signs
  local function on_change()
    memory:on_memory(true)
  end
  self.signs = {}
  for name, entry in pairs(site.entries) do
    self.signs[name] = earlier[name] or Retained.new(site, entry, memory:heard(name), on_change)
    self.signs[name]:configure(entry)
  end
  self.followed = {}
  for filter, reader in pairs(site:topics()) do
    self.followed[filter] = reader
  end
end

---Takes the signs of a file that has just been read.
---@param site signctl.Site
---@param memory signctl.Memory
function Bridge:serve(site, memory)
  local earlier_signs, earlier_followed = self.signs, self.followed
  take_signs(self, site, memory)
  self.unknown_signs = ErrorLog.new(self.url, "")
  self.reports:serve(site)
  if not self.connection then
    return
  end
  for filter in pairs(earlier_followed) do
    self.connection:post(unsubscribe, self, filter)
  end
  for name in pairs(self.signs) do
    for _, kind in ipairs(earlier_signs[name] and NONE or Retained.KINDS) do
      self.replays:request(topic_of(self, name, kind))
    end
  end
  request_followed(self)
end

---@param name string of a sign whose state may have changed
---@param is_paced? boolean by its wire, so this cannot be part of a flood
function Bridge:tell(name, is_paced)
  self.reports:tell(name, is_paced)
end

local function tell_reader(self, filter, payload, is_replay)
  local reader, came = self.followed[filter], self.came[filter]
  if not reader then
    return
  elseif is_replay then
    self.came[filter] = came or "replay"
    reader:replay(payload, came == "live")
    return
  end
  self.came[filter] = "live"
  reader:receive(payload)
  if not came then -- to learn whether the topic is a retained one
    self.replays:request_when_idle(filter)
  end
end

local function tell_sign(self, name, kind, payload, is_replay)
  local sign = self.signs[name]
  if not sign then
    if payload ~= "" then
      local message = "a message came for the unknown sign " .. core.describe(name)
      self.unknown_signs:report(message, "invalid")
    end
  elseif is_replay then
    sign:on_replay(kind, payload)
  elseif sign:on_live(kind, payload) then
    self.replays:request_when_idle(topic_of(self, name, kind))
  end
end

function Bridge:on_message(topic, payload, is_replay)
  self.replays:note_answer(topic)
  if is_replay then
    self.replayed = self.replayed + 1
  end
  tell_reader(self, topic, payload, is_replay)
  local name, kind = read_topic(self, topic)
  if name then
    tell_sign(self, name, kind, payload, is_replay)
  elseif is_replay and not self.is_swept then
    self.reports:on_replay(topic)
  elseif self.has_discovery and topic == discovery.BIRTH_TOPIC and payload == "online" then
    self.reports:renew()
  end
end

function Bridge:on_nothing_retained(filter)
  if self.followed[filter] then
    self.followed[filter]:replay_nothing(self.came[filter] == "live")
  end
  local name, kind = read_topic(self, filter)
  if self.signs[name] then
    self.signs[name]:on_nothing_retained(kind)
  end
end

function Bridge:on_denied(filter)
  self.replays:note_answer(filter)
  self.denials:report("it denies us the topic " .. filter, "io")
end

return Bridge
