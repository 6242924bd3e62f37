-- One connection to the broker, from the login on. What there is to say waits as a job, and is
-- worked out only when the connection can take it, so the latest wins and nothing piles up.
local Duplicates = require "signctl.mqtt.duplicates"
local Queue = require "signctl.mqtt.queue"
local runtime = require "sign.runtime"

local TICK = 0.01 -- while it is backed up, libmosquitto cannot say what it awaits
local SLICE = 0.002 -- the longest that a flood keeps the signs waiting
-- Waking for each message of a steady stream costs more than the message, so above this many a
-- second they are gathered for so long.
local BUSY_RATE, GATHERING = 500, 0.025
local SYNC_RETRY = 1 -- a broker whose queue for us is full drops its answers too

---@class signctl.Listener
---@field on_connect fun(self, connection: signctl.Connection)
---@field on_message fun(self, topic: string, payload: string|false, is_retained: boolean)
---@field on_denied fun(self, filter: string)

---@class signctl.Connection
---@field unconfirmed? {topic: string, size: integer} the longest packet yet, until the broker has taken it
---@field private client sign.mqtt.Client
---@field private login sign.mqtt.Login
---@field private listener signctl.Listener
---@field private event sign.LoopEvent
---@field private jobs signctl.Queue
---@field private posted table<function, table<any, true>> the jobs' subjects, by action
---@field private timers table<function, number> when each is due
---@field private syncs table<integer, function> by id
---@field private filters table<integer, string> of the subscriptions that await an answer, by id
---@field private leaving table<integer, string> the same, for those that we have ended
---@field private probes table<string, true> filters whose denial is no problem
---@field private duplicates signctl.Duplicates
---@field private longest integer of the packets that were sent
---@field private rate number of messages, in the last second that was counted
---@field private count integer of those since
---@field private counted_since number
---@field private is_closed? boolean
local Connection = {}
Connection.__index = Connection

---@param settings signctl.BrokerSettings whose client has logged in
---@param listener signctl.Listener
---@param event sign.LoopEvent
---@return signctl.Connection
function Connection.new(settings, listener, event)
  return setmetatable({
    client = settings.client,
    login = settings.login,
    listener = listener,
    event = event,
    jobs = Queue.new(),
    posted = {},
    timers = {},
    syncs = {},
    filters = {},
    leaving = {},
    probes = {},
    duplicates = Duplicates.new(settings.login.will_topic),
    longest = 0,
    rate = 0,
    count = 0,
    counted_since = runtime.now(),
  }, Connection)
end

---Has `action(owner, subject)` called in its turn, once for each subject however often it is posted.
---@param action fun(owner: any, subject: any)
---@param owner any
---@param subject any
function Connection:post(action, owner, subject)
  local posted = self.posted[action] or {}
  if not self.is_closed and not posted[subject] then
    self.posted[action] = posted
    posted[subject] = true
    self.jobs:push { action = action, owner = owner, subject = subject }
    self.event:signal()
  end
end

---As `post`, but at once if nothing is waiting, which saves a turn of the loop.
---@param action fun(owner: any, subject: any)
---@param owner any
---@param subject any
function Connection:run_or_post(action, owner, subject)
  if self.is_closed or self.jobs:peek() or self.client:is_backed_up() then
    self:post(action, owner, subject)
    return
  end
  action(owner, subject)
  if self.client:is_backed_up() then
    self.event:signal()
  end
end

---Calls back after so long, if the connection lasts.
---@param seconds number
---@param callback function
function Connection:after(seconds, callback)
  self.timers[callback] = runtime.now() + seconds
  self.event:signal()
end

---Calls back once the broker has dealt with all that was sent, and we have read its replies. It
---answers in order, so any request will do: this one ends a subscription that we never have.
---@param callback function
function Connection:sync(callback)
  local ids = {}
  local ask
  local function on_answer()
    self.timers[ask] = nil
    for _, id in ipairs(ids) do
      self.syncs[id] = nil
    end
    callback()
  end
  function ask()
    local id = self.client:unsubscribe(self.login.will_topic .. "/sync")
    table.insert(ids, id)
    self.syncs[id] = on_answer
    self:after(SYNC_RETRY, ask)
  end
  ask()
end

-- A broker closes the connection at a packet over its limit, and does not say why.
local function note_size(self, topic, size)
  if size <= self.longest then
    return
  end
  local packet = { topic = topic, size = size }
  self.longest = size
  self.unconfirmed = packet
  self:sync(function()
    if self.unconfirmed == packet then
      self.unconfirmed = nil
    end
  end)
end

---@param topic string
---@param payload string it is retained
function Connection:publish(topic, payload)
  self.client:publish(topic, payload)
  note_size(self, topic, #topic + #payload)
end

---@param filter string
function Connection:subscribe(filter)
  local id = self.client:subscribe(filter)
  self.filters[id] = filter
  note_size(self, filter, #filter)
end

---@param filter string
function Connection:unsubscribe(filter)
  self.leaving[self.client:unsubscribe(filter)] = filter
end

function Connection:say_online()
  for _, filter in ipairs(self.duplicates:start_probe()) do
    self.probes[filter] = true
    self:subscribe(filter)
  end
  self:publish(self.login.will_topic, "online")
end

---@return boolean
function Connection:is_open()
  return not self.is_closed
end

-- Returns whether there is more to do at once.
local function run_jobs(self)
  local deadline = runtime.now() + SLICE
  while self.jobs:peek() and not self.client:is_backed_up() do
    if runtime.now() > deadline then
      return true
    end
    local job = self.jobs:pop()
    self.posted[job.action][job.subject] = nil
    job.action(job.owner, job.subject)
  end
  return false
end

local function next_timer(self)
  local first, first_due = nil, math.huge
  for callback, due in pairs(self.timers) do
    if due < first_due then
      first, first_due = callback, due
    end
  end
  return first, first_due - runtime.now()
end

local function run_timers(self)
  local callback, seconds = next_timer(self)
  while callback and seconds <= 0 do
    self.timers[callback] = nil
    callback()
    callback, seconds = next_timer(self)
  end
end

local function on_subscribed(self, id, is_denied)
  local filter = self.filters[id]
  self.filters[id] = nil
  if filter and not is_denied then
    self.duplicates:note(filter, true)
  elseif filter and not self.probes[filter] then
    self.listener:on_denied(filter)
  end
end

local function on_unsubscribed(self, id)
  if self.syncs[id] then
    self.syncs[id]()
  elseif self.leaving[id] then
    self.duplicates:note(self.leaving[id], false)
    self.leaving[id] = nil
  end
end

local function on_message(self, topic, payload, is_retained)
  self.count = self.count + 1
  if is_retained or not self.duplicates:is_copy(topic, payload) then
    self.listener:on_message(topic, payload, is_retained)
  end
end

-- Returns whether there is more to do at once; or nil, a message and a cause.
local function read_events(self)
  local deadline = runtime.now() + SLICE
  repeat
    local event, subject, payload, is_retained = self.client:read()
    if not event then
      return event, subject, payload
    elseif event == "message" then
      on_message(self, subject, payload, is_retained)
    elseif event == "subscribed" or event == "denied" then
      on_subscribed(self, subject, event == "denied")
    elseif event == "unsubscribed" then
      on_unsubscribed(self, subject)
    end
  until runtime.now() > deadline
  return true
end

local function is_busy(self)
  local now = runtime.now()
  if now >= self.counted_since + 1 then
    self.rate = self.count / (now - self.counted_since)
    self.count = 0
    self.counted_since = now
  end
  return self.rate > BUSY_RATE
end

local function sleep(self)
  local _, until_timer = next_timer(self)
  local gathers = is_busy(self)
  local pause = gathers and GATHERING or self.login.keep_alive / 3
  if self.client:is_backed_up() then
    pause = TICK
  end
  self.event:wait(
    math.max(0, math.min(pause, until_timer)),
    not gathers and self.client:fd() or nil
  )
end

---Runs until the connection ends.
---@return string? message why, unless that was `close`
---@return sign.mqtt.Cause? cause
function Connection:run()
  self.listener:on_connect(self)
  while not self.is_closed do
    local has_more_input, problem, cause = read_events(self)
    if problem then
      self.is_closed = true
      self.client:close()
      return problem, cause
    end
    run_timers(self)
    local has_more_jobs = run_jobs(self)
    local has_buffered_input = self.client:maintain()
    if has_more_input or has_more_jobs or has_buffered_input then
      self.event:wait(0)
    else
      sleep(self)
    end
  end
end

---Says "offline" and leaves, with no wait. If that cannot be sent, the will says it.
function Connection:close()
  if not self.is_closed then
    self.is_closed = true
    self.client:publish(self.login.will_topic, "offline")
    self.client:close(not self.client:is_backed_up())
  end
end

return Connection
