-- Decides which of a sign's messages are news, and passes those to its display. A broker replays
-- what it retains without a date, and does not say whether it has retained a live message.
--
-- `display.heard` outlasts a restart. For each KIND of topic, it holds:
--   KIND           the last payload that gave a lasting value
--   retained_KIND  the broker's copy, while that is known; false if it is too long
--   origin         the KIND that the set value came from, or false
--   is_retained    whether the broker was seen to retain that value
local log = require "signctl.service.log"
local request = require "signctl.site.request"

local TOO_LONG = "the message is longer than 64 KiB"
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
---@field display signctl.Display
---@field private came table<string, "live"|"replay"> by kind or "follow", on this connection
---@field private set_by? string on this connection: "live", or the kind whose replay set the value
---@field private source? string the followed topic and field
---@field private is_source_retained? boolean
local Retained = { KINDS = { "set", "markup", "request" } }
Retained.__index = Retained

-- An older state file has no origin, which is plain all the same if only one topic was heard.
local function infer_origin(heard)
  local kind = next(heard)
  if READERS[kind] and not next(heard, kind) then
    heard.origin = kind
  end
end

---@param display signctl.Display
---@return signctl.Retained
function Retained.new(display)
  infer_origin(display.heard)
  return setmetatable({ display = display, came = {} }, Retained)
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
  if self.display.heard[key] ~= value then
    self.display.heard[key] = value
    self.display:save_heard()
  end
end

local function is_timed(asked)
  return asked.seconds or asked.countdown or asked.countup
end

-- Returns whether it has changed the set value.
local function apply(self, kind, payload, is_replay)
  local display, heard = self.display, self.display.heard
  if not payload then
    display:refuse(TOO_LONG, "invalid")
    return false
  end
  local asked, message, code = READERS[kind](payload)
  if not asked then
    display:refuse(message, code)
    return false
  elseif not is_timed(asked) then
    heard[kind] = payload
  elseif is_replay then
    return false
  end
  if not display:ask(asked) or asked.seconds then
    return false
  end
  heard.origin = not is_timed(asked) and kind
  heard.is_retained = heard[COPY[kind]] == payload or nil
  return true
end

---@param kind string
---@param payload string|false
---@return boolean needs_replay to learn what the broker retains now
function Retained:on_live(kind, payload)
  local is_known = self.display.heard[COPY[kind]] == payload
  self.came[kind] = "live"
  if not is_known then
    remember(self, COPY[kind], nil)
  end
  local is_erasure = kind == "request" and payload == ""
  if not is_erasure and apply(self, kind, payload, false) then
    self.set_by = "live"
  end
  return not is_known
end

local function is_old_retained(self, kind, payload)
  local heard = self.display.heard
  local is_overtaken = self.came[kind] == "live" or self.set_by == "live"
  return is_overtaken or payload == heard[kind] or payload == heard[COPY[kind]]
end

---@param kind string
---@param payload string|false
function Retained:on_replay(kind, payload)
  local heard, is_old = self.display.heard, is_old_retained(self, kind, payload)
  self.came[kind] = self.came[kind] or "replay"
  remember(self, COPY[kind], payload)
  if is_old then
    if heard.origin == kind and heard[kind] == payload then
      remember(self, "is_retained", true)
    end
  elseif apply(self, kind, payload, true) then
    if self.set_by and self.set_by ~= kind then
      log.say(UNDATED:format(self.display.entry.name, self.set_by, kind, kind))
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
  return not self.came[kind] and was_retained(self.display.heard, kind) or false
end

---@param kind string
function Retained:on_nothing_retained(kind)
  local heard = self.display.heard
  if not was_retained(heard, kind) then
    return
  elseif holds_set_value(heard, kind) then
    heard.origin = false
    heard.is_retained = nil
    self.display:ask { text = "" }
  end
  remember(self, kind, nil)
  remember(self, COPY[kind], nil)
end

---Takes note of the display's entry, after the file has been read.
function Retained:configure()
  local follow = self.display.entry.follow or {}
  local source = follow.topic and follow.topic .. "\n" .. (follow.field or "")
  if source ~= self.source then
    self.source = source
    self.came.follow = nil
    self.is_source_retained = nil
  end
end

---@param payload string|false from the followed topic
---@param is_replay boolean
---@return boolean needs_replay to learn whether the topic is a retained one
function Retained:on_followed(payload, is_replay)
  local was_live = self.came.follow == "live"
  if is_replay then
    self.is_source_retained = true
  else
    self.came.follow = "live"
  end
  if is_replay and was_live then
    return false
  elseif payload then
    self.display:follow(payload, is_replay)
  else
    self.display:miss(TOO_LONG, "invalid")
  end
  return not was_live and not self.is_source_retained
end

---The followed topic holds nothing. If it was cleared while we were away, that counts now.
function Retained:on_nothing_followed()
  if self.is_source_retained and self.came.follow ~= "live" then
    self.display:follow("", false)
  end
  self.is_source_retained = nil
end

return Retained
