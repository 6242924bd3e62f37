-- One followed topic, file or URL, as one page sees it: its last good value, that value's age, and its
-- problem. Its name stays the same when the file of signs is read again.
local core = require "sign.core"
local payload = require "signctl.site.payload"
local runtime = require "sign.runtime"

local SILENCE = 60 -- after which a topic may be a typo
local STALE = "the source's last good value is stale"

---@class signctl.Payload
---@field text string
---@field at number when it came, on the clock of `runtime.now`
---@field value? any what was read from it; none if it takes the value away
---@field is_default? boolean
---@field is_excerpt? boolean the text is only what its field held
---@field excerpt? string|false in a snapshot, all that may be saved of the text; false for nothing

---@class signctl.Source
---@field spec signctl.SourceSpec
---@field private owner signctl.Following
---@field latest? signctl.Payload
---@field good? signctl.Payload the last that held a value
---@field is_retained? boolean the broker was seen to keep a copy
---@field private reader signctl.Reader
---@field private failure? sign.Problem of the last payload, or of reading it
---@field private lateness? sign.Problem
---@field private started_at number
---@field private has_had_field? boolean
---@field private lack_message? string that the field has never come
---@field private has_warned? boolean
local Source = {}
Source.__index = Source

---@param spec signctl.SourceSpec
---@param owner signctl.Following
---@return signctl.Source
function Source.new(spec, owner)
  return setmetatable({ spec = spec, owner = owner, started_at = runtime.now() }, Source)
end

---@param readers signctl.Readers
function Source:join(readers)
  self.reader = readers:join(self)
end

---A problem that goes on keeps its time.
---@param earlier? sign.Problem
---@param message? string
---@param code? sign.Code
---@return sign.Problem
function Source.problem_of(earlier, message, code)
  message = core.printable(assert(message))
  if earlier and earlier.message == message then
    return earlier
  end
  return { message = message, code = code, time = math.floor(runtime.wall_time()) }
end

---Carries on from the source of the same name. Its payloads are to be given again first.
---@param earlier? signctl.Source
function Source:inherit(earlier)
  if not earlier then
    return
  end
  self.started_at = earlier.started_at
  self.has_warned = earlier.has_warned
  self.has_had_field = self.has_had_field or earlier.has_had_field
  self.lateness = earlier.lateness
  if earlier.failure and not (earlier.latest and earlier.latest ~= earlier.good) then
    self.failure = earlier.failure -- it was not a payload's, so no new entry can mend it
  elseif self.failure then
    self.failure = Source.problem_of(earlier.failure, self.failure.message, self.failure.code)
  end
end

-- With several, a message must say which one it is about.
local function note_failure(self, message, code)
  local description = self.spec.description
  if self.spec.is_one_of_many and not message:find(description:match("%S+ %S+ (.*)"), 1, true) then
    message = description .. ": " .. message
  end
  self.failure = Source.problem_of(self.failure, message, code)
end

-- Messages of several kinds take turns on a topic, and each would be logged as a new problem. So the
-- longest complaint about the missing field stands for them all.
local function longest_lack_message(self, message)
  if #message > #(self.lack_message or "") then
    self.lack_message = message
  end
  return self.lack_message
end

local function clears_value(self, lack)
  return lack == "value" and not self.spec.hold
end

local function spec_for(self, is_excerpt)
  if is_excerpt then -- the field has been picked out already
    return setmetatable({ field = false }, { __index = self.spec })
  end
  return self.spec
end

---@param text string
---@param at number
---@param is_excerpt? boolean
---@return boolean has_news whether its value is another, or is newer
function Source:take(text, at, is_excerpt)
  local spec = spec_for(self, is_excerpt)
  local value, message, code, lack = self.owner:read(text, spec)
  local has_lost_field = lack == "field" and self.has_had_field
  if has_lost_field and not spec.hold and spec.kind ~= "topic" then
    lack = "value" -- a file or an answer says all that there is
  elseif has_lost_field then -- devices send other messages in between
    if self.good and self.latest == self.good then
      self.failure = nil -- it could not be read, and now it can
    end
    return false
  elseif lack == "field" and self.spec.kind == "topic" then
    message = longest_lack_message(self, message)
  elseif self.spec.field and not self.has_had_field then
    self.has_had_field = is_excerpt or payload.has_field(text, self.spec.field)
  end
  self.latest = { text = text, at = at, value = value, is_excerpt = is_excerpt }
  if message and not clears_value(self, lack) then
    note_failure(self, message, code)
    return false
  end
  self.good = self.latest
  self.failure = nil
  return true
end

---@param text string
---@param at number
function Source:receive(text, at)
  local has_news = self:take(text, at)
  self.owner:on_source(has_news)
end

---It could not be read. Its last good value stays until that is stale.
---@param message string
---@param code sign.Code
function Source:fail(message, code)
  note_failure(self, message, code)
  self.latest = self.good
  self.owner:on_source(false)
end

---@param text string
---@return boolean whether it has had this as its last payload
function Source:has_had(text)
  local latest = self.latest
  return latest ~= nil and latest.text == text and not (self.failure and latest == self.good)
end

---Takes the broker's retained copy of a message, unless it has had that.
---@param text string|false false if it is too long
---@param is_outdated boolean a newer message has come, so it only counts if this source missed that
function Source:on_replay(text, is_outdated)
  self.is_retained = true
  if is_outdated and self.latest then
    return
  elseif not text then
    self:fail(payload.TOO_LONG, "invalid")
  elseif not self:has_had(text) then
    self:receive(text, runtime.now())
  end
end

---The broker has no copy. If it had one, that was cleared while we were away.
---@param is_outdated boolean a newer message has come
function Source:on_nothing_retained(is_outdated)
  if self.is_retained and not is_outdated then
    self:receive("", runtime.now())
  end
  self.is_retained = nil
end

---Takes an old message, if it has no value yet.
---@param text string
function Source:offer(text)
  if not self.good and not self:has_had(text) then
    self:receive(text, runtime.now())
  end
end

---@return number moment when its value is stale, or its first is overdue
function Source:stale_at()
  return (self.good and self.good.at or self.started_at) + self.spec.stale
end

---@param now number
---@return signctl.Payload? payload its last good one, unless that is stale; or else its default
function Source:current(now)
  if self.good and self.good.value ~= nil and now < self:stale_at() then
    return self.good
  elseif self.spec.default ~= nil then
    return { text = "", at = -math.huge, value = self.spec.default, is_default = true }
  end
  return nil
end

---@param now number
---@return sign.Problem?
function Source:problem(now)
  if self.failure or now < self:stale_at() then
    return self.failure
  end
  local message = ("%s has given nothing since the start"):format(self.spec.description)
  if self.good then
    message = self.spec.is_one_of_many and self.spec.description .. ": " .. STALE or STALE
  end
  self.lateness = Source.problem_of(self.lateness, message, "timeout")
  return self.lateness
end

local function warns_at(self)
  local is_silent = self.spec.kind == "topic" and not self.latest and not self.failure
  if is_silent and self.spec.stale == math.huge then
    return self.started_at + SILENCE
  end
  return math.huge
end

---@param now number
---@return string? warning
function Source:warning(now)
  if now < warns_at(self) then
    return nil
  end
  return ("%s has given nothing since the start; is its name right, and may we read it?"):format(
    self.spec.description
  )
end

---@param now number
---@return string? warning only the first time
function Source:take_warning(now)
  if self.has_warned then
    return nil
  end
  local warning = self:warning(now)
  self.has_warned = warning ~= nil
  return warning
end

---Has it read, if that is due.
---@param now number
---@return number due when something about it next changes with time
function Source:update(now)
  local due = self.reader:poll(now, self.spec.poll, self.good and self:stale_at())
  if now < self:stale_at() then
    self.lateness = nil
    due = math.min(due, self:stale_at())
  end
  if now < warns_at(self) then
    due = math.min(due, warns_at(self))
  end
  return due
end

return Source
