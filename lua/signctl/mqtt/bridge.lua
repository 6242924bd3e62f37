-- The site's topics: messages go to the site, and its signs' states come back.
local Broker = require "signctl.mqtt.broker"
local core = require "sign.core"
local ErrorLog = require "sign.schedule.error_log"
local Filters = require "signctl.mqtt.filters"
local Followed = require "signctl.mqtt.followed"
local records = require "signctl.mqtt.records"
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
---@field private births table<string, true> the topics on which Home Assistant may say it is up
---@field private reports signctl.Reports
---@field private signs table<string, signctl.Retained>
---@field private followed signctl.Followed
---@field private own_filters string[] those that it always subscribes to, in order
---@field private connection? signctl.Connection the last
---@field private replays? signctl.Replays of that connection
---@field private caught_up? signctl.Connection the last that has replayed all that we asked for
---@field private replayed integer a count of the retained messages that have come
---@field private catches_up_until? number
---@field private has_read_old_reports? boolean what earlier runs left at the broker is known
---@field private unknown_signs sign.ErrorLog
---@field private denials sign.ErrorLog
local Bridge = {}
Bridge.__index = Bridge

---@param site string
---@param discovery? signctl.Discovery
---@param settings signctl.BrokerSettings
---@return signctl.Bridge
function Bridge.new(site, discovery, settings)
  local reports = Reports.new(site, discovery)
  local self = setmetatable({
    url = settings.url,
    site_name = site,
    prefix = "sign/" .. site .. "/",
    births = discovery and discovery:birth_topics() or NONE,
    reports = reports,
    signs = {},
    followed = Followed.new(reports),
    own_filters = {},
    replayed = 0,
  }, Bridge)
  for topic in pairs(self.births) do
    table.insert(self.own_filters, topic)
  end
  for _, ending in ipairs(Retained.ENDINGS) do
    table.insert(self.own_filters, self.prefix .. "+/" .. ending)
  end
  settings.login.id = "signctl-" .. site
  settings.login.will_topic = self.prefix .. "status"
  settings.login.retains_will = true
  self.broker = Broker.new(settings, self)
  return self
end

local function request_all(self, name, endings)
  for _, ending in ipairs(endings) do
    self.replays:request(self.prefix .. name .. "/" .. ending)
  end
end

-- Returns the sign's name, the kind and the page, if this is a topic that gives a sign its values.
local function read_topic(self, topic)
  local site, name, ending = topic:match("^sign/([^/]*)/([^/]*)/(.*)$")
  if site ~= self.site_name then
    return nil
  end
  local kind, page = Retained.read_ending(ending)
  if not kind then
    return nil
  end
  return name, kind, page
end

function Bridge:wants(filter)
  for _, own in ipairs(self.own_filters) do
    if filter == own then
      return true
    end
  end
  return self.followed:has(filter)
end

local function note_caught_up(self)
  self.caught_up = self.connection
  for _, sign in pairs(self.signs) do
    sign:on_caught_up()
  end
end

-- Only a topic's own replay proves that the broker has nothing there.
local function go_online(self, may_have_gaps)
  self.connection:say_online()
  self.catches_up_until = -math.huge
  self.broker:on_ready()
  self.reports:start(self.connection)
  for name, sign in pairs(self.signs) do
    if may_have_gaps then
      request_all(self, name, Retained.ENDINGS)
    end
    request_all(self, name, sign:missing())
  end
  self.replays:when_over(function()
    note_caught_up(self)
  end)
end

local function subscribe_to_values(self)
  local replays = self.replays
  local before = self.replayed
  for _, filter in ipairs(self.own_filters) do
    replays:request(filter)
  end
  replays:when_over(function()
    local may_have_gaps = self.replayed - before > LONG_REPLAY
    self.followed:request(replays)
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
  self.followed:on_connect()
  self.denials = ErrorLog.new(self.url, "")
  for _, sign in pairs(self.signs) do
    sign:on_connect()
  end
  if not self.has_read_old_reports then
    for _, filter in ipairs(self.reports:filters()) do
      self.replays:request(filter)
    end
  end
  self.replays:when_over(function()
    self.has_read_old_reports = true
    subscribe_to_values(self)
  end)
end

---@return boolean whether the first connection is still bringing retained messages
function Bridge:is_catching_up()
  return runtime.now() < (self.catches_up_until or -math.huge)
end

local function unsubscribe(self, filter)
  if not self:wants(filter) then
    self.connection:unsubscribe(filter)
  end
end

---What MQTT keeps in the state file.
---@class signctl.Memory
---@field heard fun(self, name: string): signctl.Heard a sign's own
---@field on_snapshot_change fun(self, is_urgent: boolean) one of those has changed

local function take_signs(self, site, memory)
  local earlier = self.signs
  local function on_change()
    memory:on_snapshot_change(true)
  end
  self.signs = {}
  for name, entry in pairs(site.entries) do
    self.signs[name] = earlier[name] or Retained.new(site, entry, memory:heard(name), on_change)
    self.signs[name]:configure(entry)
  end
end

---Takes the signs of a file that has just been read.
---@param site signctl.Site
---@param memory signctl.Memory
function Bridge:configure(site, memory)
  local earlier_signs = self.signs
  local earlier_filters = self.followed:filters()
  take_signs(self, site, memory)
  self.followed:configure(site, memory)
  self.unknown_signs = ErrorLog.new(self.url, "")
  self.reports:configure(site)
  if not self.connection then
    return
  end
  for _, filter in ipairs(earlier_filters) do
    self.connection:post(unsubscribe, self, filter)
  end
  for name in pairs(self.signs) do
    if not earlier_signs[name] then
      request_all(self, name, Retained.ENDINGS)
    end
  end
  self.followed:request(self.replays)
end

---A sign's set value or one of its pages was given, or taken away, by other means than MQTT. What the
---broker retained before must now neither replace it nor take it away.
---@param name string
---@param page? string none for the set value
function Bridge:overrule(name, page)
  self.signs[name]:overrule(page)
  if self.caught_up and self.caught_up:is_open() then
    self.signs[name]:on_caught_up()
  end
end

---@param name string of a sign whose state may have changed
---@param is_paced? boolean such calls come no faster than its wire, so they are no flood
function Bridge:on_status(name, is_paced)
  self.reports:on_status(name, is_paced)
end

local function pass_to_sign(self, topic, payload, is_replay)
  local name, kind, page = read_topic(self, topic)
  local sign = self.signs[name]
  if not sign then
    if name and payload ~= "" then
      local message = "a message came for the unknown sign " .. core.describe(name)
      self.unknown_signs:report(message, "invalid")
    end
  elseif is_replay then
    sign:on_replay(kind, page, payload)
  else
    local needs_replay = sign:on_live(kind, page, payload)
    if needs_replay then
      self.replays:request_when_idle(topic, page and sign, records.MOST_PAGES)
    end
  end
end

function Bridge:on_message(topic, payload, is_replay)
  self.replays:note_answer(topic)
  if is_replay then
    self.replayed = self.replayed + 1
    self.followed:on_replay(topic, payload)
  else
    self.followed:on_live(topic, payload, self.replays)
  end
  pass_to_sign(self, topic, payload, is_replay)
  if is_replay and not self.has_read_old_reports then
    self.reports:on_replay(topic)
  elseif self.births[topic] and payload == "online" then
    self.reports:renew()
  end
end

function Bridge:on_nothing_retained(filter)
  if Filters.has_wildcard(filter) then -- whose answers come under other names
    return
  end
  self.followed:on_nothing_retained(filter)
  local name, kind, page = read_topic(self, filter)
  if self.signs[name] then
    self.signs[name]:on_nothing_retained(kind, page)
  end
end

function Bridge:on_denied(filter)
  self.replays:note_answer(filter)
  self.denials:report("it denies us the topic " .. filter, "io")
end

return Bridge
