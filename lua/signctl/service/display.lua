-- One sign of the service: it takes requests and followed values, and steps its runner.
local core = require "sign.core"
local log = require "signctl.service.log"
local Outlet = require "signctl.service.outlet"
local request = require "signctl.site.request"
local runtime = require "sign.runtime"
local source = require "signctl.service.source"
local Wishes = require "signctl.service.wishes"

local FIRST_WAIT = 2 -- for the broker's retained values, so that a restart does not blank a sign
local ZONE_CHECK = 900 -- nothing wakes a sleeper when the time zone changes
local DEFAULT_POLL = 10

---Whoever runs the displays.
---@class signctl.Keeper
---@field has_broker boolean
---@field loop sign.Loop
---@field on_request fun(self, display: signctl.Display) it has accepted one
---@field on_state fun(self, display: signctl.Display, has_stepped?: boolean) its state may have changed
---@field on_end fun(self, fault?: any) one has stopped, or has raised

---@class signctl.Display: sign.Routine
---@field entry signctl.Entry
---@field wishes signctl.Wishes
---@field heard table what MQTT keeps in the state file: see retained.lua
---@field has_tried? boolean so that its availability is known
---@field private keeper signctl.Keeper
---@field private outlet signctl.Outlet
---@field private in_use? signctl.Outlet that of the last step
---@field private refusals sign.Trouble
---@field private source_trouble sign.Trouble
---@field private is_refusing? boolean no request has been accepted since the last refusal
---@field private followed? {text: string, at: number, is_latest: boolean} the source's last good text
---@field private written? {stamp: number?, text: string, at: number} the followed file, as last read
---@field private hold_until number
---@field private poll_at number
---@field private changed? boolean since the step began
---@field private stopped? boolean
local Display = {}
Display.__index = Display

local function wake(self)
  self.changed = true
  self.keeper.loop:hasten(self, self.outlet.ready_at)
end

local function add(self, wish, message, code)
  local showable = wish.value
  if showable then
    showable, message, code = self.outlet:try(wish.value)
  end
  if not showable then
    return nil, message, code
  end
  wish.warning = message
  self.wishes:add(wish)
  self.hold_until = wish.layer == "fallback" and self.hold_until or 0
  wake(self)
  return true
end

---@param message string
---@param code sign.Code
function Display:refuse(message, code)
  self.is_refusing = true
  self.refusals:report(message, code)
  self.keeper:on_state(self)
end

---@param asked signctl.Request
---@param since? number when it was made, if that is not now
---@return true? accepted
function Display:ask(asked, since)
  if (asked.text or asked.markup) == "" and not asked.seconds then
    self.wishes:drop("set")
    wake(self)
  else
    local value, message, code = request.value(asked, self.entry)
    local wish = {
      layer = asked.seconds and "alert" or "set",
      value = value,
      since = since or runtime.now(),
      seconds = asked.seconds,
      priority = asked.priority,
      asked = asked,
    }
    value, message, code = add(self, wish, message, code)
    if not value then
      return self:refuse(message, code)
    end
  end
  self.is_refusing = false
  self.keeper:on_request(self)
  return true
end

---Has `heard` saved, after a change that came with no request.
function Display:save_heard()
  self.keeper:on_request(self)
end

---The source has nothing to show. Its last good value stays until that is stale.
---@param message string
---@param code sign.Code
function Display:miss(message, code)
  if self.followed then
    self.followed.is_latest = false
  end
  self.source_trouble:report(message, code)
  self.keeper:on_state(self)
end

local function shelf_life(entry)
  local stale = entry.runner_options.stale
  return stale and stale < math.huge and stale or nil
end

---@param text string from the source
---@param is_replay? boolean the broker kept it, so it may have come before
---@param at? number when it came, if that is not now
function Display:follow(text, is_replay, at)
  local last, life = self.followed, shelf_life(self.entry)
  local is_repeated = last and last.text == text
  if is_replay and is_repeated and last.is_latest then
    return
  end
  at = at or runtime.now()
  local value, message, code = source.value(text, self.entry)
  local earlier = is_repeated and self.wishes:find("source")
  local since = earlier and earlier.since or at -- so that a rotation or a timer goes on
  local wish =
    { layer = "source", value = value, since = since, seconds = life and at - since + life }
  value, message, code = add(self, wish, message, code)
  if not value then
    return self:miss(message, code)
  end
  self.followed = { text = text, at = at, is_latest = true }
end

-- A feeder that has died leaves its file behind, so a value is as old as its writing. Only at the
-- first reading does that rest on the wall clock.
local function read_file(self, now)
  local text, message, code, stamp = source.read_file(self.entry.follow.file)
  local last = self.written
  self.poll_at = now + (self.entry.runner_options.poll or DEFAULT_POLL)
  if not text then
    return self:miss(message, code)
  elseif not last or last.stamp ~= stamp or last.text ~= text then
    local age = stamp and not last and math.max(0, runtime.wall_time() - stamp) or 0
    self.written = { stamp = stamp, text = text, at = now - age }
  end
  self:follow(text, false, self.written.at)
end

local function stale_at(self)
  local wish = self.wishes:find("source")
  return wish and Wishes.end_of(wish) or math.huge
end

-- Returns when it next needs to be called.
local function mind_source(self)
  local follow, now = self.entry.follow, runtime.now()
  if not follow then
    return math.huge
  elseif follow.file and now >= math.min(self.poll_at, stale_at(self)) then
    read_file(self, now)
  end
  if stale_at(self) <= now then
    self.wishes:drop("source")
    self.source_trouble:report("the source's last good value is stale", "timeout")
  elseif self.wishes:find("source") and self.followed.is_latest then
    self.source_trouble:clear()
  end
  return math.min(stale_at(self), follow.file and self.poll_at or math.huge)
end

local function source_of(entry)
  local follow = entry and entry.follow or {}
  return table.concat({ follow.topic or "", follow.file or "", follow.field or "" }, "\n")
end

local function renew_outlet(self, entry)
  local earlier = self.wishes
  if self.outlet then
    self.outlet.is_retired = true
  end
  self.outlet, self.wishes = Outlet.new(entry), Wishes.new()
  for _, wish in ipairs(earlier) do
    if wish.asked then
      self:ask(wish.asked, wish.since)
    end
  end
end

---Takes the sign's entry from the file, and keeps what has been asked for.
---@param entry signctl.Entry
function Display:configure(entry)
  if source_of(self.entry) ~= source_of(entry) then
    self.followed, self.written = nil, nil
  end
  local last = self.followed
  self.entry, self.poll_at = entry, 0
  if not (self.outlet and self.outlet:take(entry)) then
    renew_outlet(self, entry)
  end
  self.wishes:drop("fallback")
  if entry.follow and entry.runner_options.fallback then
    add(self, { layer = "fallback", value = entry.runner_options.fallback, since = runtime.now() })
  end
  if last then -- `format` may be another
    self:follow(last.text, false, last.at)
    self.followed.is_latest = last.is_latest
  else
    self.wishes:drop("source")
    self.source_trouble:forget()
  end
  wake(self)
end

---@param entry signctl.Entry
---@param keeper signctl.Keeper
---@param at number when it begins to send
---@return signctl.Display
function Display.start(entry, keeper, at)
  local awaits_broker = entry.follow and entry.follow.topic or not entry.schedule
  local self = setmetatable({
    keeper = keeper,
    wishes = Wishes.new(),
    heard = {},
    refusals = log.trouble(entry.name, "it has accepted a request again"),
    source_trouble = log.trouble(entry.name, "its source has a good value again"),
    hold_until = keeper.has_broker and awaits_broker and at + FIRST_WAIT or 0,
  }, Display)
  self:configure(entry)
  self.outlet.ready_at = at
  keeper.loop:start(self, at)
  return self
end

-- Returns when it next needs to be called.
local function update(self, outlet)
  local due = mind_source(self)
  self.changed = false
  if runtime.now() < self.hold_until then
    return math.min(due, self.hold_until)
  elseif not self.is_refusing then
    self.refusals:clear()
  end
  self.wishes:hand_to(outlet.runner)
  local seconds = outlet.runner:step()
  self.has_tried = true
  self.keeper:on_state(self, true)
  return math.min(due, runtime.now() + math.min(seconds, ZONE_CHECK))
end

function Display:step()
  if self.in_use and self.in_use.is_retired then
    self.in_use:close()
  end
  if self.stopped then
    return self.keeper:on_end()
  end
  local outlet = self.outlet
  self.in_use = outlet
  local due = update(self, outlet)
  return math.max(self.changed and 0 or due, outlet.ready_at) - runtime.now()
end

function Display:on_fault(problem)
  self.keeper:on_end(tostring(problem))
end

---It ends after the packet in flight.
function Display:stop()
  self.stopped, self.outlet.is_retired = true, true
  wake(self)
end

---@return table state as it is published
---@return boolean is_available
function Display:state()
  local outlet, top = self.outlet, self.wishes:top()
  local failure = outlet:failure()
  local problem = failure or self.is_refusing and self.refusals.latest or self.source_trouble.latest
  return {
    text = outlet.text or "",
    ok = not problem,
    time = problem and problem.time or outlet.delivered_at or os.time(),
    code = problem and problem.code,
    message = problem and problem.message,
    warning = top and top.warning and core.printable(top.warning),
  },
    not failure
end

return Display
