-- The topics that sources follow: gives each message to the readers whose filter it matches.
local Filters = require "signctl.mqtt.filters"
local Wildcard = require "signctl.mqtt.wildcard"

local NONE = {}

---@class signctl.Followed
---@field private readers table<string, signctl.TopicReader> by filter
---@field private reports signctl.Reports
---@field private wildcards table<string, signctl.Wildcard> by filter
---@field private tree signctl.Filters of those
---@field private came table<string, "live"|"replay"> by plain topic, on this connection
local Followed = {}
Followed.__index = Followed

---@param reports signctl.Reports
---@return signctl.Followed
function Followed.new(reports)
  return setmetatable(
    { reports = reports, readers = {}, wildcards = {}, tree = Filters.new(), came = {} },
    Followed
  )
end

-- The state file has a record for each sign, so one sign that follows a filter keeps its matches.
local function take_saved(site, memory)
  local saved = {}
  for name in pairs(site.entries) do
    local heard = memory:heard(name)
    for filter, matches in pairs(type(heard.matches) == "table" and heard.matches or NONE) do
      saved[filter] = matches
    end
    heard.matches = nil
  end
  return saved
end

local function keep_saved(self, site, memory)
  local keepers = {}
  for name, entry in pairs(site.entries) do
    for _, page in ipairs(entry.pages or NONE) do
      for _, source in ipairs(page.sources or NONE) do
        local filter = source.location
        if
          source.kind == "topic"
          and self.wildcards[filter]
          and name <= (keepers[filter] or name)
        then
          keepers[filter] = name
        end
      end
    end
  end
  for filter, name in pairs(keepers) do
    local heard = memory:heard(name)
    heard.matches = heard.matches or {}
    heard.matches[filter] = self.wildcards[filter].matches
  end
end

---Takes the signs of a file that has just been read.
---@param site signctl.Site
---@param memory signctl.Memory
function Followed:configure(site, memory)
  local earlier = self.wildcards
  local came = self.came
  local saved = take_saved(site, memory)
  self.readers = {}
  self.wildcards = {}
  self.tree = Filters.new()
  self.came = {}
  for filter, reader in pairs(site:topics()) do
    self.readers[filter] = reader
    self.came[filter] = came[filter]
    if Filters.has_wildcard(filter) then
      local wildcard = earlier[filter] or Wildcard.new(filter, saved[filter])
      wildcard.reader = reader
      self.wildcards[filter] = wildcard
      self.tree:set(filter, wildcard)
    end
  end
  keep_saved(self, site, memory)
end

---@param filter string
---@return boolean
function Followed:has(filter)
  return self.readers[filter] ~= nil
end

---@return string[]
function Followed:filters()
  local filters = {}
  for filter in pairs(self.readers) do
    table.insert(filters, filter)
  end
  return filters
end

function Followed:on_connect()
  self.came = {}
  for _, wildcard in pairs(self.wildcards) do
    wildcard:on_connect()
  end
end

---Subscribes to them all.
---@param replays signctl.Replays
function Followed:request(replays)
  for filter in pairs(self.readers) do
    if self.wildcards[filter] then
      self.wildcards[filter]:request(replays)
    else
      replays:request(filter)
    end
  end
end

-- A report that changed a sign would bring another report, here or between two sites.
local function wildcards_for(self, topic)
  if not next(self.wildcards) then
    return NONE
  end
  local is_report, is_own = self.reports:recognize(topic)
  if is_own then
    return NONE
  end
  local found = {}
  for _, wildcard in ipairs(self.tree:match(topic)) do
    if not (is_report and wildcard.filter:find("#$")) then
      table.insert(found, wildcard)
    end
  end
  return found
end

---@param topic string
---@param payload string|false
---@param replays signctl.Replays
function Followed:on_live(topic, payload, replays)
  if self.readers[topic] then
    if not self.came[topic] then -- to learn whether the topic is a retained one
      replays:request_when_idle(topic)
    end
    self.came[topic] = "live"
    self.readers[topic]:receive(payload)
  end
  for _, wildcard in ipairs(wildcards_for(self, topic)) do
    wildcard:on_live(topic, payload, replays)
  end
end

---@param topic string
---@param payload string|false
function Followed:on_replay(topic, payload)
  if self.readers[topic] then
    self.came[topic] = self.came[topic] or "replay"
    self.readers[topic]:on_replay(payload, self.came[topic] == "live")
  end
  for _, wildcard in ipairs(wildcards_for(self, topic)) do
    wildcard:on_replay(topic, payload)
  end
end

---@param topic string
function Followed:on_nothing_retained(topic)
  if self.readers[topic] then
    self.readers[topic]:on_nothing_retained(self.came[topic] == "live")
  end
  for _, wildcard in ipairs(wildcards_for(self, topic)) do
    wildcard:on_nothing_retained(topic)
  end
end

return Followed
