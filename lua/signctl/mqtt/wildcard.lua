-- One followed filter with wildcards. A broker replays all its matches, with no date and in any
-- order, so only one that differs from what we last heard on its topic is news.

local MOST_TOPICS, LONGEST_TOPIC = 1000, 1024

---It outlasts a restart.
---@class signctl.Matches
---@field checksums table<string, number> of the last payload, by topic
---@field last? string the topic of the message that counts
---@field is_retained? boolean the broker was seen to keep a copy of that topic

---@class signctl.Wildcard
---@field filter string
---@field reader signctl.TopicReader
---@field matches signctl.Matches
---@field private count integer of the checksums
---@field private has_live? boolean a message has come on this connection, so no replay is newer
local Wildcard = {}
Wildcard.__index = Wildcard

---@param filter string
---@param saved any its `matches`, if the state file had them
---@return signctl.Wildcard
function Wildcard.new(filter, saved)
  local is_sound = type(saved) == "table"
    and type(saved.checksums) == "table"
    and type(saved.last or "") == "string"
  local matches = is_sound and saved or { checksums = {} }
  local count = 0
  for _ in pairs(matches.checksums) do
    count = count + 1
  end
  return setmetatable({ filter = filter, matches = matches, count = count }, Wildcard)
end

function Wildcard:on_connect()
  self.has_live = nil
end

-- It has 12 digits, since JSON keeps only 14.
local function checksum(payload)
  local sum = 1
  for index = 1, payload and #payload or 0 do
    sum = (sum * 257 + payload:byte(index)) % 999999999989
  end
  return sum
end

-- Returns whether the payload is known to be another than the topic's last.
local function note(self, topic, payload)
  local checksums = self.matches.checksums
  local before = checksums[topic]
  if payload == "" then
    checksums[topic] = nil
    self.count = self.count - (before and 1 or 0)
  elseif before or self.count < MOST_TOPICS and #topic <= LONGEST_TOPIC then
    checksums[topic] = checksum(payload)
    self.count = self.count + (before and 0 or 1)
  end
  return checksums[topic] ~= before
end

local function take(self, topic, payload)
  if topic ~= self.matches.last then
    self.matches.last = topic
    self.matches.is_retained = nil
  end
  self.reader:receive(payload)
end

---@param topic string
---@param payload string|false
---@param replays signctl.Replays
function Wildcard:on_live(topic, payload, replays)
  if topic ~= self.matches.last or not self.has_live then -- to learn whether it is a retained one
    replays:request_when_idle(topic, self)
  end
  self.has_live = true
  note(self, topic, payload)
  take(self, topic, payload)
end

---@param topic string
---@param payload string|false
function Wildcard:on_replay(topic, payload)
  if note(self, topic, payload) and not self.has_live then
    take(self, topic, payload)
  elseif payload then
    self.reader:offer(payload)
  end
  if topic == self.matches.last then
    self.matches.is_retained = true
  end
end

---If the topic that counts had a copy, that was cleared while we were away.
---@param topic string
function Wildcard:on_nothing_retained(topic)
  if topic == self.matches.last and self.matches.is_retained then
    self.matches.is_retained = nil
    if not self.has_live then
      note(self, topic, "")
      self.reader:receive("")
    end
  end
end

---The topic that counts comes first, for a source that has no value yet.
---@param replays signctl.Replays
function Wildcard:request(replays)
  if self.matches.last then
    replays:request(self.matches.last)
  end
  replays:request(self.filter)
end

return Wildcard
