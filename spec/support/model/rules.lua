-- What one sign should show, and whether it is ok, by the rules of docs/service.md, docs/mqtt.md and
-- docs/daemon.md. It uses nothing of the product. `now` is in whole Unix seconds.
local Rules = {}
Rules.__index = Rules

local MOST_ALERTS, REFUSAL_SECONDS, FUNCTION_STALE = 16, 300, 300
local NO_VALUE = { [""] = true, ["\n"] = true, unknown = true }

function Rules.new(settings, now)
  return setmetatable({
    settings = settings,
    now = now,
    alerts = {}, -- the one that wins is last
    topic = { started = now },
    call = {},
  }, Rules)
end

-- Content is a request's: {text = …}, {countdown = …} or {countup = …}.
function Rules:can_show(content)
  local text, family = content.text, self.settings.family
  if not text then
    return family == "dcdigital"
  elseif NO_VALUE[text] or text == "満車" then
    return false
  end
  local digits = family == "signaltech" and self.settings.digits or 4
  return family == "m500" or text:find("^%d+$") ~= nil and #text <= digits
end

-- An item is content with its timer: `ran` counts the seconds for which that has run.
local function new_item(content)
  return { content = content, ran = 0 }
end

local function is_timer(item)
  return item ~= nil and not item.content.text
end

local function text_of(item)
  local content = item.content
  if content.text then
    return content.text
  end
  local seconds = content.countup and (content.countup + item.ran) % 3600
    or math.max(0, content.countdown - item.ran)
  return ("%02d:%02d"):format(math.floor(seconds / 60), seconds % 60)
end

function Rules:is_stale(since)
  return self.settings.stale ~= nil and self.now >= since + self.settings.stale
end

function Rules:followed_value()
  local good = self.topic.good
  return good and not self:is_stale(good.at) and good or nil
end

-- A stale value that a refused one has followed. The manual does not say whether a longer `stale`
-- brings it back, so no step asks that.
function Rules:has_buried_value()
  local topic = self.topic
  return topic.good ~= nil and topic.good ~= topic.last_value and not self:followed_value()
end

function Rules:function_value()
  local good, stale = self.call.good, self.settings.stale or FUNCTION_STALE
  return good and not (self.call.failed and self.now >= good.at + stale) and good or nil
end

function Rules:is_in_window()
  local time = os.date("%H:%M", self.now)
  local window = self.settings.window
  return window ~= nil and time >= window.from and time < window.to
end

function Rules:fallback()
  if not self.settings.fallback then
    return "nothing"
  end
  self.shown_fallback = self.shown_fallback or new_item(self.settings.fallback)
  return "fallback", self.shown_fallback
end

-- The sign's own page. The third result says that it rests on the schedule's function.
function Rules:page()
  local settings = self.settings
  if self:followed_value() then
    return "source", new_item(self:followed_value())
  elseif settings.topic and settings.fallback then
    return self:fallback()
  elseif self:is_in_window() then
    return "schedule", new_item(settings.window)
  elseif settings.otherwise ~= "function" then
    return settings.otherwise and "schedule" or "nothing",
      new_item { text = settings.otherwise or "" }
  elseif self:function_value() then
    return "schedule", new_item(self:function_value()), true
  end
  local kind, item = self:fallback()
  return kind, item, true
end

function Rules:set_value()
  return self.set and self:can_show(self.set.content) and self.set or nil
end

function Rules:choose()
  if self.alerts[1] then
    return "alert", self.alerts[#self.alerts]
  elseif self:set_value() then
    return "set", self.set
  end
  return self:page()
end

function Rules:is_source_failing()
  local topic = self.topic
  if self.call.failed or topic.last and not self:can_show(topic.last) then
    return true
  end
  return self.settings.topic ~= nil and self:is_stale(topic.good and topic.good.at or topic.started)
end

function Rules:end_of(item)
  local countdown = not item.is_paused and item.content.countdown
  local ends = math.min(item.ends or math.huge, self.now - item.ran + (countdown or math.huge))
  return ends < math.huge and ends or nil
end

-- What is expected of a sign whose port works.
function Rules:expect()
  local showing, item, needs_call = self:choose()
  local is_refused = self.refused_at and self.now < self.refused_at + REFUSAL_SECONDS
  return {
    text = item and text_of(item) or "",
    showing = showing,
    ok = not (self:is_source_failing() or is_refused),
    ["until"] = item and self:end_of(item),
    needs_call = needs_call,
  }
end

local function keep(list, is_kept)
  local kept = {}
  for _, item in ipairs(list) do
    kept[#kept + 1] = is_kept(item) and item or nil
  end
  return kept
end

Rules.new_item, Rules.is_timer, Rules.keep = new_item, is_timer, keep

function Rules:pass(seconds)
  self.now = self.now + seconds
  local function run(item)
    if item and not item.is_paused then
      item.ran = item.ran + seconds
    end
  end
  run(self.set)
  run(self.shown_fallback)
  self.alerts = keep(self.alerts, function(alert)
    run(alert)
    return self.now < alert.ends
  end)
end

function Rules:add_alert(asked)
  local alert, place = new_item(asked), #self.alerts + 1
  alert.ends = self.now + asked.seconds
  while place > 1 and (self.alerts[place - 1].content.priority or 0) > (asked.priority or 0) do
    place = place - 1
  end
  table.insert(self.alerts, place, alert)
  if #self.alerts > MOST_ALERTS then
    table.remove(self.alerts, 1)
  end
end

-- The highest timer that was asked for, even under an alert, or else the one that is shown.
function Rules:timer()
  local alerts = keep(self.alerts, is_timer)
  local _, shown = self:choose()
  return alerts[#alerts] or is_timer(self:set_value()) and self.set or is_timer(shown) and shown
end

function Rules:obey(asked)
  if asked.dismiss then
    self.alerts = {}
  elseif asked.pause or asked.resume then
    local timer = self:timer()
    if not timer then
      return false
    end
    timer.is_paused = asked.pause
  elseif asked.text == "" or asked.text == "\n" then
    self.set = nil
  elseif not self:can_show(asked) then
    return false
  elseif asked.seconds then
    self:add_alert(asked)
  else
    self.set = new_item(asked)
  end
  return true
end

-- Returns whether it is accepted. Without `asked`, it is one that could not be read.
function Rules:request(asked)
  local is_accepted = asked ~= nil and self:obey(asked)
  self.refused_at = not is_accepted and self.now or nil
  return is_accepted
end

function Rules:offer(message)
  if message and self:can_show(message) then
    self.topic.good = message
  end
  if self:followed_value() then
    self.shown_fallback = nil
  end
end

-- The broker's repeat of a retained message is news only if it differs from the last one heard.
function Rules:hear(name, text, is_repeat)
  local topic = self.topic
  if name ~= self.settings.topic or is_repeat and topic.last and topic.last.text == text then
    return
  end
  topic.last = { text = text, at = self.now }
  topic.last_value = not NO_VALUE[text] and topic.last or topic.last_value
  self:offer(topic.last)
end

-- The schedule's function has been called, and gave this text or failed.
function Rules:called(text)
  local call, given = self.call, { text = text, at = self.now }
  call.at = self.now
  call.failed = not (text and self:can_show(given))
  if not call.failed then
    call.good = given
    self.shown_fallback = nil
  elseif call.good and not self:can_show(call.good) then
    call.good = nil
  end
end

-- What the sign can no longer show counts as refused. A set value waits for a sign that can.
function Rules:ask_again()
  local count = #self.alerts
  self.alerts = keep(self.alerts, function(alert)
    return self:can_show(alert.content)
  end)
  self.refused_at = (#self.alerts < count or self.set ~= self:set_value()) and self.now or nil
end

function Rules:reload(settings)
  local old = self.settings
  self.settings = settings
  if settings.topic ~= old.topic then
    self.topic = { started = self.now }
  elseif self.topic.good and not self:can_show(self.topic.good) then
    self.topic.good = nil
  end
  self:offer(self.topic.last_value)
  if settings.otherwise ~= "function" then
    self.call = {}
  end
  local is_other_source = (settings.topic == nil) ~= (old.topic == nil)
    or not settings.topic and settings.otherwise ~= old.otherwise
  if settings.fallback ~= old.fallback or is_other_source then
    self.shown_fallback = nil
  end
  if
    settings.family ~= old.family
    or settings.digits ~= old.digits
    or settings.timeout ~= old.timeout
  then
    self:ask_again()
  end
end

function Rules.stop() end

-- The state file keeps requests, and each source's last value with its age.
function Rules:restart()
  self.topic.started = self.now
  self.call.failed = nil
  self.shown_fallback = nil
  self:ask_again()
end

return Rules
