-- Decides which of a sign's messages are news, and passes those to the site. A broker replays what
-- it retains without a date, and does not say whether it has retained a live message.
--
-- `heard` outlasts a restart. For each KIND of topic, it holds:
--   KIND           the last payload that gave a lasting value
--   retained_KIND  the broker's copy, while that is known; false if it is too long
--   origin         the KIND that the set value came from, or false
--   is_retained    whether the broker was seen to retain that value
--   refused        the KIND whose last payload the sign refused, unless a value has come since
local log = require "signctl.log"
local request = require "signctl.site.request"
local TOO_LONG = require("signctl.site.payload").TOO_LONG

local UNDATED = "%s: the broker retains both %s and %s, and cannot say which is newer; %s counts"

local READERS = {
  set = function(payload)
    return { text = payload }
  end,
  markup = function(payload)
    return { markup = payload }
  end,
  request = request.decode,
}
local COPY = { set = "retained_set", markup = "retained_markup", request = "retained_request" }

---@class signctl.Retained
---@field private site signctl.Site
---@field private entry signctl.Entry
---@field private heard table
---@field private on_change fun() of `heard`
---@field private may_retry boolean what an earlier run refused, since the file may have been mended
---@field private came table<string, "live"|"replay"> by kind, on this connection
---@field private set_by? string on this connection: "live", or the kind whose replay set the value
local Retained = { KINDS = { "set", "markup", "request" } }
Retained.__index = Retained

-- An older state file has no origin, which is plain all the same if only one topic was heard.
local function infer_origin(heard)
  local kind = next(heard)
  if READERS[kind] and not next(heard, kind) then
    heard.origin = kind
  end
end

---@param site signctl.Site
---@param entry signctl.Entry
---@param heard table
---@param on_change fun()
---@return signctl.Retained
function Retained.new(site, entry, heard, on_change)
  infer_origin(heard)
  return setmetatable({
    site = site,
    entry = entry,
    heard = heard,
    on_change = on_change,
    may_retry = true,
    came = {},
  }, Retained)
end

---@param word string the last of a topic
---@return boolean
function Retained.is_kind(word)
  return READERS[word] ~= nil
end

function Retained:on_connect()
  self.came = {}
  self.set_by = nil
end

local function remember(self, key, value)
  if self.heard[key] ~= value then
    self.heard[key] = value
    self.on_change()
  end
end

local function read(kind, payload)
  if not payload then
    return nil, TOO_LONG, "invalid"
  end
  return READERS[kind](payload)
end

-- Returns whether it has changed the set value.
local function apply(self, kind, payload, is_replay)
  local heard, name = self.heard, self.entry.name
  local asked, message, code = read(kind, payload)
  if not asked then
    self.site:refuse(name, message, code)
    return false
  end
  local is_lasting = request.is_lasting(asked)
  if is_lasting then
    heard[kind] = payload
  elseif is_replay then
    return false
  end
  if not self.site:apply(name, asked) then
    if is_lasting then
      remember(self, "refused", kind)
    end
    return false
  elseif asked.seconds or request.is_action(asked) then
    return false
  end
  heard.refused = nil
  heard.origin = is_lasting and kind
  heard.is_retained = heard[COPY[kind]] == payload or nil
  return true
end

---@param kind string
---@param payload string|false
---@return boolean needs_replay to learn what the broker retains now
function Retained:on_live(kind, payload)
  local is_known = self.heard[COPY[kind]] == payload
  self.came[kind] = "live"
  if not is_known then
    remember(self, COPY[kind], nil)
  end
  local is_erasure = kind == "request" and payload and request.is_empty { text = payload }
  if not is_erasure and apply(self, kind, payload, false) then
    self.set_by = "live"
  end
  return not is_known
end

local function is_old_retained(self, kind, payload)
  local heard = self.heard
  local is_overtaken = self.came[kind] == "live" or self.set_by == "live"
  local is_retry = self.may_retry and heard.refused == kind
  return is_overtaken or not is_retry and (payload == heard[kind] or payload == heard[COPY[kind]])
end

---@param kind string
---@param payload string|false
function Retained:on_replay(kind, payload)
  local heard, is_old = self.heard, is_old_retained(self, kind, payload)
  self.came[kind] = self.came[kind] or "replay"
  self.may_retry = self.may_retry and heard.refused ~= kind
  remember(self, COPY[kind], payload)
  if is_old then
    if heard.origin == kind and heard[kind] == payload then
      remember(self, "is_retained", true)
    end
  elseif apply(self, kind, payload, true) then
    if self.set_by and self.set_by ~= kind then
      log.say(UNDATED:format(self.entry.name, self.set_by, kind, kind))
    end
    self.set_by = kind
  end
end

local function holds_set_value(heard, kind)
  return heard.origin == kind and heard.is_retained
end

local function was_retained(heard, kind)
  return heard[COPY[kind]] ~= nil or holds_set_value(heard, kind)
end

---@param kind string
---@return boolean whether the broker had a copy, and this connection has brought nothing
function Retained:is_missing(kind)
  return not self.came[kind] and was_retained(self.heard, kind) or false
end

---@param kind string
function Retained:on_nothing_retained(kind)
  local heard = self.heard
  if not was_retained(heard, kind) then
    return
  elseif holds_set_value(heard, kind) then
    heard.origin = false
    heard.is_retained = nil
    self.site:apply(self.entry.name, { text = "" })
  end
  remember(self, kind, nil)
  remember(self, COPY[kind], nil)
end

---Takes the sign's entry from a file that was read again. If that changes the sign, a retained value
---that it refused is tried again.
---@param entry signctl.Entry
function Retained:configure(entry)
  local heard, is_same = self.heard, self.entry:has_same_output(entry)
  local kind = heard.refused
  self.entry = entry
  if not is_same and COPY[kind] and heard[kind] and heard[COPY[kind]] == heard[kind] then
    apply(self, kind, heard[kind], true)
  end
end

return Retained
