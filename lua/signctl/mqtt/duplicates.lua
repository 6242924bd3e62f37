-- Some brokers send a message once for each subscription that it matches, and others only once. We
-- learn which from our own "online", to which we subscribe twice.
local Filters = require "signctl.mqtt.filters"
local runtime = require "sign.runtime"

local PROBE_SECONDS = 10

---@class signctl.Duplicates
---@field private subscribed signctl.Filters
---@field private status_topic string
---@field private probe_ends number
---@field private are_sent? boolean
---@field private topic? string of the last message
---@field private payload? string|false
---@field private expected integer how many more copies of it are to come
local Duplicates = {}
Duplicates.__index = Duplicates

---@param status_topic string
---@return signctl.Duplicates
function Duplicates.new(status_topic)
  return setmetatable({
    subscribed = Filters.new(),
    status_topic = status_topic,
    probe_ends = -math.huge,
    expected = 0,
  }, Duplicates)
end

---@return string[] filters to subscribe to, just before "online" is published
function Duplicates:start_probe()
  self.probe_ends = runtime.now() + PROBE_SECONDS
  return { self.status_topic, self.status_topic .. "/#" }
end

---@param filter string
---@param is_subscribed boolean as the broker has just confirmed
function Duplicates:note(filter, is_subscribed)
  self.subscribed:set(filter, is_subscribed or nil)
end

---@param topic string
---@param payload string|false of a message that is not a replay
---@return boolean whether it is a further copy of the last one
function Duplicates:is_copy(topic, payload)
  if not (self.are_sent or topic == self.status_topic and runtime.now() < self.probe_ends) then
    return false
  elseif self.expected > 0 and topic == self.topic and payload == self.payload then
    self.are_sent = true
    self.expected = self.expected - 1
    return true
  end
  self.topic = topic
  self.payload = payload
  self.expected = #self.subscribed:match(topic) - 1
  return false
end

return Duplicates
