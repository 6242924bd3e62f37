-- What the service keeps retained at the broker for each sign: its state, its availability, and
-- its announcements to Home Assistant.
local json = require "signctl.json"

---@class signctl.Reports
---@field private site_name string
---@field private prefix string of the site's topics
---@field private discovery? signctl.Discovery
---@field private site signctl.Site
---@field private entries table<string, signctl.Entry> as the file last had them
---@field private leftovers table<string, true> the signs that may have topics to withdraw
---@field private published table<string, string> the last state of each sign
---@field private published_available table<string, boolean>
---@field private connection? signctl.Connection the last that was ready
local Reports = {}
Reports.__index = Reports

---@param site_name string
---@param discovery? signctl.Discovery
---@return signctl.Reports
function Reports.new(site_name, discovery)
  return setmetatable({
    site_name = site_name,
    prefix = "sign/" .. site_name .. "/",
    discovery = discovery,
    entries = {},
    leftovers = {},
    published = {},
    published_available = {},
  }, Reports)
end

local function publish_state(self, name)
  if not self.entries[name] then
    return
  end
  local base = self.prefix .. name
  local state, is_available = self.site:status(name)
  local has_tried = is_available ~= nil
  if has_tried or not state.ok then
    local payload = json.encode(state)
    if payload ~= self.published[name] then
      self.published[name] = payload
      self.connection:publish(base .. "/state", payload)
    end
  end
  if has_tried and is_available ~= self.published_available[name] then
    self.published_available[name] = is_available
    self.connection:publish(base .. "/availability", is_available and "online" or "offline")
  end
end

local function announce(self, name)
  local entry = self.entries[name]
  for topic, config in pairs(entry and self.discovery:configs(entry) or {}) do
    self.connection:publish(topic, json.encode(config))
  end
end

-- Home Assistant logs an error for an empty state, so the configs go first.
local function withdraw(self, name)
  local entry = self.entries[name]
  local topics = self.discovery and self.discovery:unused_topics(name, entry) or {}
  if not entry then
    table.insert(topics, self.prefix .. name .. "/state")
    table.insert(topics, self.prefix .. name .. "/availability")
  end
  for _, topic in ipairs(topics) do
    self.connection:publish(topic, "")
  end
end

-- They are kept until the broker has dealt with them, in case the connection is lost first.
local function forget_leftovers(self, leftovers)
  self.connection:sync(function()
    if self.leftovers == leftovers then
      self.leftovers = {}
    end
  end)
end

---Publishes everything again.
function Reports:renew()
  local connection = self.connection
  if not connection then
    return
  end
  self.published = {}
  self.published_available = {}
  for name in pairs(self.leftovers) do
    connection:post(withdraw, self, name)
  end
  connection:post(forget_leftovers, self, self.leftovers)
  for name in pairs(self.entries) do
    if self.discovery then
      connection:post(announce, self, name)
    end
    connection:post(publish_state, self, name)
  end
end

---@param connection signctl.Connection
function Reports:start(connection)
  self.connection = connection
  self:renew()
end

local function loses_topics(self, before, entry)
  if not entry or not self.discovery then
    return not entry
  end
  for _, topic in ipairs(self.discovery:unused_topics(entry.name, entry)) do
    if self.discovery:offers(before, topic) then
      return true
    end
  end
  return false
end

---Takes the signs of a file that has just been read.
---@param site signctl.Site
function Reports:configure(site)
  local entries = site.entries
  local leftovers = {}
  for name in pairs(self.leftovers) do
    leftovers[name] = true
  end
  for name, before in pairs(self.entries) do
    if loses_topics(self, before, entries[name]) then
      leftovers[name] = true
    end
  end
  self.site = site
  self.entries = entries
  self.leftovers = leftovers
  self:renew()
end

---@param name string of a sign whose state may have changed
---@param is_paced? boolean such calls come no faster than its wire, so they are no flood
function Reports:on_status(name, is_paced)
  if self.connection and is_paced then
    self.connection:run_or_post(publish_state, self, name)
  elseif self.connection then
    self.connection:post(publish_state, self, name)
  end
end

---@return string[] filters whose replay shows what an earlier run has left
function Reports:filters()
  local configs = self.discovery and self.discovery:filter() or nil
  return { self.prefix .. "+/availability", configs }
end

---@param topic string
---@return boolean is_report whether the service of some site publishes it
---@return boolean is_own
function Reports:recognize(topic)
  local site_name = topic:match("^sign/([^/]*)/status$")
    or topic:match("^sign/([^/]*)/[^/]*/state$")
    or topic:match("^sign/([^/]*)/[^/]*/availability$")
    or topic:match("/sign_([^/]*)/[^/]*/config$")
  return site_name ~= nil, site_name == self.site_name
end

---@param topic string that the broker has replayed
function Reports:on_replay(topic)
  local site_name, name = topic:match("^sign/([^/]*)/([^/]*)/availability$")
  if site_name == self.site_name and not self.entries[name] then
    self.leftovers[name] = true
  end
  local owner = self.discovery and self.discovery:owner(topic)
  local entry = self.entries[owner]
  if owner and not (entry and self.discovery:offers(entry, topic)) then
    self.leftovers[owner] = true
  end
end

return Reports
