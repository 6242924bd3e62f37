-- Decides which of a sign's messages are news, and passes those to the site. A broker replays what
-- it retains without a date, and does not say whether it has retained a live message.
--
-- A topic is given by its kind, and by the page's name if that is "page".
local content = require "signctl.config.content"
local log = require "signctl.log"
local records = require "signctl.mqtt.records"
local request = require "signctl.site.request"
local TOO_LONG = require("signctl.site.payload").TOO_LONG

local UNDATED = "%s: the broker retains both %s and %s, and cannot say which is newer; %s counts"
local WEAK_KEYS = { __mode = "k" }

local READERS = {
  set = request.READERS.set,
  markup = request.READERS.markup,
  request = request.READERS.request,
  page = function(payload, page)
    return request.check { page = page, text = payload }
  end,
}
local COPY = {} -- by kind: the key under which a record notes the payload that the broker retains
for kind in pairs(READERS) do
  COPY[kind] = "retained_" .. kind
end

---What this connection has brought for a record: for each kind, "live" or "replay".
---@class signctl.Came
---@field set_by? string "live", or the topic whose replay gave the content
---@field [string] string

---@class signctl.Retained
---@field private site signctl.Site
---@field private entry signctl.Entry
---@field private heard signctl.Heard
---@field private on_change fun() of `heard`
---@field private came? table<signctl.Record, signctl.Came>
---@field private retried? table<signctl.Record, true> since the start, for the file may be mended
local Retained = { ENDINGS = { "set", "markup", "request", "page/+" } }
Retained.__index = Retained

---@param site signctl.Site
---@param entry signctl.Entry
---@param heard signctl.Heard
---@param on_change fun()
---@return signctl.Retained
function Retained.new(site, entry, heard, on_change)
  records.mend(heard)
  local fields = { site = site, entry = entry, heard = heard, on_change = on_change }
  return setmetatable(fields, Retained)
end

---@param ending string of a topic, after the sign's name
---@return string? kind if the topic gives a sign its values
---@return string? page
function Retained.read_ending(ending)
  local page = ending:match("^page/([^/]*)$")
  if page then
    return "page", page
  end
  return ending ~= "page" and READERS[ending] and ending or nil
end

local function ending_of(kind, page)
  return kind == "page" and "page/" .. page or kind
end

function Retained:on_connect()
  self.came = nil
end

local function came_for(self, record)
  self.came = self.came or setmetatable({}, WEAK_KEYS)
  self.came[record] = self.came[record] or {}
  return self.came[record]
end

local function has_come(self, record, kind)
  return self.came and self.came[record] and self.came[record][kind]
end

local function remember(self, record, key, value)
  if record[key] ~= value then
    record[key] = value
    self.on_change()
  end
end

-- Returns a message: what it asks, the record of its topic, and that of what it is for.
local function read(self, kind, page, payload)
  local message = { kind = kind, payload = payload, topic = records.record(self.heard, page) }
  if payload then
    message.asked, message.problem, message.code = READERS[kind](payload, page)
  else
    message.problem = TOO_LONG
    message.code = "invalid"
  end
  message.target = records.record(self.heard, page or message.asked and message.asked.page)
  return message
end

local function replaces_content(asked)
  return asked.page or asked.add or not (asked.seconds or request.is_action(asked))
end

-- Returns whether it has changed the set value or a page.
local function apply(self, message, is_replay)
  local asked, kind, target = message.asked, message.kind, message.target
  if not asked then
    self.site:refuse(self.entry.name, message.problem, message.code)
    return false
  end
  local is_lasting = request.is_lasting(asked)
  if is_lasting then
    target[kind] = message.payload
  elseif is_replay then
    return false
  end
  if not self.site:apply(self.entry.name, asked) then
    if is_lasting then
      remember(self, target, "refused", kind)
    end
    return false
  elseif not replaces_content(asked) then
    return false
  end
  target.refused = nil
  target.origin = is_lasting and not request.is_empty(asked) and kind
  target.is_retained = message.topic[COPY[kind]] == message.payload or nil
  return true
end

-- Such a topic gets no record. The empty message that clears it is no mistake.
local function refuses_name(self, page, payload)
  if not page or content.is_name(page) then
    return false
  elseif payload ~= "" then
    local _, problem, code = READERS.page("", page)
    self.site:refuse(self.entry.name, assert(problem), assert(code))
  end
  return true
end

---@param kind string
---@param page? string
---@param payload string|false
---@return boolean needs_replay to learn what the broker retains now
function Retained:on_live(kind, page, payload)
  if refuses_name(self, page, payload) then
    return false
  end
  local message = read(self, kind, page, payload)
  -- To ask after each `add` of a flood would tell nothing, since a retained one is ignored.
  local is_known = message.topic[COPY[kind]] == payload or message.asked and message.asked.add
  came_for(self, message.topic)[kind] = "live"
  if not is_known then
    remember(self, message.topic, COPY[kind], nil)
  end
  local is_erasure = kind == "request" and payload and request.is_empty { text = payload }
  if not is_erasure then
    local has_changed = apply(self, message, false)
    if has_changed then
      came_for(self, message.target).set_by = "live"
    end
  end
  return not is_known
end

local function take_retry(self, record, kind)
  if record.refused ~= kind or self.retried and self.retried[record] then
    return false
  end
  self.retried = self.retried or setmetatable({}, WEAK_KEYS)
  self.retried[record] = true
  return true
end

local function is_old(self, message)
  local kind, payload, target = message.kind, message.payload, message.target
  local is_retry = take_retry(self, target, kind)
  local has_newer = target.is_overruled
    or has_come(self, message.topic, kind) == "live"
    or has_come(self, target, "set_by") == "live"
  local is_known = payload == target[kind] or payload == message.topic[COPY[kind]]
  return has_newer or is_known and not is_retry
end

---@param kind string
---@param page? string
---@param payload string|false
function Retained:on_replay(kind, page, payload)
  if refuses_name(self, page, payload) then
    return
  end
  local message = read(self, kind, page, payload)
  local target = message.target
  local was_old = is_old(self, message)
  came_for(self, message.topic)[kind] = has_come(self, message.topic, kind) or "replay"
  remember(self, message.topic, COPY[kind], payload)
  if was_old then
    if target.origin == kind and target[kind] == payload then
      remember(self, target, "is_retained", true)
    end
  elseif apply(self, message, true) then
    local came, ending = came_for(self, target), ending_of(kind, page)
    if came.set_by and came.set_by ~= ending then
      log.say(UNDATED:format(self.entry.name, came.set_by, ending, ending))
    end
    came.set_by = ending
  end
end

-- Calls `action(record, page)` for the set value, and then for each page.
local function each_record(self, action)
  action(self.heard, nil)
  for page, record in pairs(records.pages(self.heard)) do
    action(record, page)
  end
end

-- The same, for the records to which a topic can give content.
local function each_target(self, kind, page, action)
  local record = not page and self.heard or records.pages(self.heard)[page]
  if kind == "request" then
    each_record(self, action)
  elseif record then
    action(record, page)
  end
end

local function holds_content(record, kind)
  return record.origin == kind and record.is_retained
end

local function was_retained(self, kind, page)
  local found = false
  each_target(self, kind, page, function(record)
    found = found or record[COPY[kind]] ~= nil or holds_content(record, kind)
  end)
  return found
end

---@return string[] endings of the topics that had a copy, and have brought nothing since we connected
function Retained:missing()
  local endings = {}
  each_record(self, function(record, page)
    for _, kind in ipairs(page and { "page" } or { "set", "markup", "request" }) do
      if not has_come(self, record, kind) and was_retained(self, kind, page) then
        table.insert(endings, ending_of(kind, page))
      end
    end
  end)
  return endings
end

---@param kind string
---@param page? string
function Retained:on_nothing_retained(kind, page)
  if not was_retained(self, kind, page) then
    return
  end
  each_target(self, kind, page, function(record, its_page)
    if holds_content(record, kind) then
      record.origin = false
      record.is_retained = nil
      self.site:apply(self.entry.name, { page = its_page, text = "" })
    end
    remember(self, record, kind, nil)
    remember(self, record, COPY[kind], nil)
  end)
end

---@param page? string none for the set value
function Retained:overrule(page)
  records.overrule(self.heard, page)
  self.on_change()
end

---We know all that the broker retains, so what differs on a later connection is news.
function Retained:on_caught_up()
  each_record(self, function(record)
    if record.is_overruled then
      came_for(self, record).set_by = "live"
      remember(self, record, "is_overruled", nil)
    end
  end)
end

---Takes the sign's entry from a file that was read again. If that changes the sign, retained content
---that it refused is tried again.
---@param entry signctl.Entry
function Retained:configure(entry)
  local is_same = self.entry:has_same_output(entry)
  self.entry = entry
  if is_same then
    return
  end
  each_record(self, function(record, page)
    local kind = record.refused
    local topic_page = kind == "page" and page or nil
    local copy = COPY[kind] and records.record(self.heard, topic_page)[COPY[kind]]
    if copy and copy == record[kind] then
      apply(self, read(self, kind, topic_page, copy), true)
    end
  end)
end

return Retained
