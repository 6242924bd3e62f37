-- The site's topics: messages go to the displays, and their states come back.
local Broker = require "signctl.service.broker"
local core = require "sign.core"
local discovery = require "signctl.service.discovery"
local log = require "signctl.service.log"
local Replays = require "signctl.service.replays"
local Reports = require "signctl.service.reports"
local Retained = require "signctl.service.retained"

local LONG_REPLAY = 500 -- messages; the broker may have dropped part of one that is longer
local NONE = {}

---@class signctl.Bridge: signctl.Listener, signctl.ReplayListener
---@field broker signctl.Broker
---@field private url string
---@field private site string
---@field private prefix string of the site's topics
---@field private has_discovery boolean
---@field private reports signctl.Reports
---@field private signs table<string, signctl.Retained>
---@field private followers table<string, signctl.Retained[]> by filter
---@field private own_filters string[] those that it always subscribes to, in order
---@field private connection? signctl.Connection the last
---@field private replays? signctl.Replays of that connection
---@field private replayed integer a count of the retained messages that have come
---@field private is_swept? boolean what earlier runs left at the broker is known
---@field private unknown_signs sign.Trouble
---@field private denials sign.Trouble
local Bridge = {}
Bridge.__index = Bridge

---@param site string
---@param has_discovery boolean
---@param settings signctl.BrokerSettings
---@return signctl.Bridge
function Bridge.new(site, has_discovery, settings)
  local self = setmetatable({
    url = settings.url,
    site = site,
    prefix = "sign/" .. site .. "/",
    has_discovery = has_discovery,
    reports = Reports.new(site, has_discovery),
    signs = {},
    followers = {},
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
  if site == self.site and Retained.is_kind(kind) then
    return name, kind
  end
end

function Bridge:wants(filter)
  for _, own in ipairs(self.own_filters) do
    if filter == own then
      return true
    end
  end
  return self.followers[filter] ~= nil
end

local function request_followed(self)
  for filter in pairs(self.followers) do
    self.replays:request(filter)
  end
end

-- Only a topic's own replay proves that the broker has nothing there.
local function go_online(self, may_have_gaps)
  self.connection:publish(self.prefix .. "status", "online")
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
  self.denials = log.trouble(self.url, "")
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

local function unsubscribe(self, filter)
  if not self:wants(filter) then
    self.connection:unsubscribe(filter)
  end
end

local function take_signs(self, displays)
  local earlier = self.signs
  self.signs = {}
  self.followers = {}
  for name, display in pairs(displays) do
    local sign = earlier[name] or Retained.new(display)
    local filter = (display.entry.follow or NONE).topic
    sign:configure()
    self.signs[name] = sign
    if filter then
      self.followers[filter] = self.followers[filter] or {}
      table.insert(self.followers[filter], sign)
    end
  end
end

---Takes the signs of a file that has just been read.
---@param displays table<string, signctl.Display>
function Bridge:serve(displays)
  local earlier_signs, earlier_followers = self.signs, self.followers
  take_signs(self, displays)
  self.unknown_signs = log.trouble(self.url, "")
  self.reports:serve(displays)
  if not self.connection then
    return
  end
  for filter in pairs(earlier_followers) do
    self.connection:post(unsubscribe, self, filter)
  end
  for name in pairs(self.signs) do
    for _, kind in ipairs(earlier_signs[name] and NONE or Retained.KINDS) do
      self.replays:request(topic_of(self, name, kind))
    end
  end
  request_followed(self)
end

---@param display signctl.Display whose state may have changed
---@param is_paced? boolean by its wire, so this cannot be part of a flood
function Bridge:tell(display, is_paced)
  self.reports:tell(display.entry.name, is_paced)
end

local function tell_followers(self, filter, payload, is_replay)
  for _, sign in ipairs(self.followers[filter] or NONE) do
    if sign:on_followed(payload, is_replay) then
      self.replays:request_when_idle(filter)
    end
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
  tell_followers(self, topic, payload, is_replay)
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
  for _, sign in ipairs(self.followers[filter] or NONE) do
    sign:on_nothing_followed()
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
