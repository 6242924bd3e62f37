-- Stays connected to the broker. What there is to say waits as a job, and is worked out only when
-- the connection can take it, so the latest wins and nothing piles up.
local log = require "signctl.service.log"
local ports = require "sign.io.ports"
local runtime = require "sign.runtime"

local FIRST_BACK_OFF, LAST_BACK_OFF = 1, 10
local CONNECT_TIME = 10
local TICK = 0.01 -- while connecting or backed up, when libmosquitto cannot say what it awaits
local SLICE = 0.002 -- the longest that a flood keeps the signs waiting
-- Waking for each message of a steady stream costs more than the message, so above this many a
-- second they are gathered for so long.
local BUSY_RATE, GATHERING = 500, 0.025
local BRIEF = 2 * FIRST_BACK_OFF + 1
local OUSTED = "; is another service running under this --site?"

---@class signctl.BrokerSettings
---@field client sign.mqtt.Client
---@field url string for the log
---@field host string
---@field port integer
---@field login sign.mqtt.Login

---@class signctl.Listener
---@field on_connect fun(self)
---@field on_message fun(self, topic: string, payload: string|false, is_retained: boolean)

---@class signctl.Broker: signctl.BrokerSettings
---@field private listener signctl.Listener
---@field private trouble sign.Trouble
---@field private bell sign.LoopBell
---@field private jobs? table while it is connected
---@field private subscriptions table<integer, string> by id
---@field private rate number of messages, in the last second that was counted
---@field private count integer of those since
---@field private counted_since number
---@field private stopped? boolean
local Broker = {}
Broker.__index = Broker

---@param settings signctl.BrokerSettings
---@param listener signctl.Listener
---@return signctl.Broker
function Broker.new(settings, listener)
  settings.listener, settings.trouble = listener, log.trouble(settings.url, "connected again")
  return setmetatable(settings, Broker)
end

---Has `action(listener, subject)` called in its turn, and only once however often this is called.
---Without a connection it is forgotten.
---@param action fun(listener: signctl.Listener, subject: any)
---@param subject any
function Broker:post(action, subject)
  local jobs = self.jobs
  if jobs then
    local waiting = jobs.waiting[action] or {}
    if not waiting[subject] then
      jobs.waiting[action], waiting[subject], jobs.last = waiting, true, jobs.last + 1
      jobs[jobs.last] = { action, subject }
      self.bell:ring()
    end
  end
end

---As `post`, but at once if nothing is waiting, which saves a turn of the loop.
---@param action fun(listener: signctl.Listener, subject: any)
---@param subject any
function Broker:do_soon(action, subject)
  local jobs = self.jobs
  if not jobs or jobs[jobs.first] or self.client:is_backed_up() then
    return self:post(action, subject)
  end
  action(self.listener, subject)
  if self.client:is_backed_up() then
    self.bell:ring()
  end
end

---For jobs.
---@param topic string
function Broker:subscribe(topic)
  self.subscriptions[self.client:subscribe(topic)] = topic
end

-- Returns whether there is more to do at once.
local function work(self)
  local jobs, deadline = self.jobs, runtime.now() + SLICE
  while jobs[jobs.first] and not self.client:is_backed_up() do
    if runtime.now() > deadline then
      return true
    end
    local action, subject = jobs[jobs.first][1], jobs[jobs.first][2]
    jobs[jobs.first], jobs.first, jobs.waiting[action][subject] = nil, jobs.first + 1, nil
    action(self.listener, subject)
  end
  return false
end

-- Returns whether there is more to do at once; or nil and a message.
local function listen(self)
  local deadline = runtime.now() + SLICE
  repeat
    local event, subject, payload, is_retained = self.client:read()
    if not event then
      return event, subject
    elseif event == "message" then
      self.count = self.count + 1
      self.listener:on_message(subject, payload, is_retained)
    elseif event == "denied" then
      log.say(("%s: it denies us the topic %s"):format(self.url, self.subscriptions[subject]))
    end
  until runtime.now() > deadline
  return true
end

local function is_busy(self)
  local now = runtime.now()
  if now >= self.counted_since + 1 then
    self.rate, self.count, self.counted_since = self.count / (now - self.counted_since), 0, now
  end
  return self.rate > BUSY_RATE
end

-- Returns why it ended.
local function converse(self)
  local client = self.client
  while not self.stopped do
    local has_more, problem = listen(self)
    if not problem then
      has_more = work(self) or has_more
      problem = select(2, client:tend())
    end
    if problem then
      return problem
    end
    local gathers = is_busy(self)
    local rest = gathers and GATHERING or self.login.keep_alive / 3
    local pause = client:is_backed_up() and TICK or rest
    self.bell:wait(has_more and 0 or pause, not gathers and client:fd() or nil)
  end
end

local function log_in(self, address)
  local client, deadline = self.client, runtime.now() + CONNECT_TIME
  local _, problem = client:connect(address, self.port, self.login)
  while not problem and not self.stopped do
    local event
    event, problem = client:read()
    if event == "connected" then
      return true
    elseif runtime.now() > deadline then
      problem = ("cannot connect: no answer in %d s"):format(CONNECT_TIME)
    end
    problem = problem or select(2, client:tend())
    if not problem then
      self.bell:wait(TICK, client:fd())
    end
  end
  client:close()
  return nil, problem
end

local function connect(self)
  local addresses, problem = ports.look_up(self.host, runtime.now() + CONNECT_TIME)
  for _, address in ipairs(not self.stopped and addresses or {}) do
    local connected, cause = log_in(self, address)
    if connected or self.stopped then
      return connected
    end
    -- An address where the broker did answer says more than one where nothing listens.
    problem = problem and not problem:find("^cannot connect") and problem or cause
  end
  return nil, problem
end

local function stay_connected(self)
  local began = runtime.now()
  if self.trouble.latest then
    self.trouble:clear()
  else
    log.say(self.url .. ": connected")
  end
  self.jobs, self.subscriptions = { first = 1, last = 0, waiting = {} }, {}
  self.rate, self.count, self.counted_since = 0, 0, began
  self.listener:on_connect()
  local problem = converse(self)
  self.jobs = nil
  self.client:close()
  return problem, runtime.now() - began < BRIEF
end

---Runs until `stop`.
function Broker:run()
  local back_off, was_brief = FIRST_BACK_OFF, false
  self.bell = runtime.running_loop():new_bell()
  while not self.stopped do
    local connected, problem = connect(self)
    local is_brief = false
    if connected then
      back_off, problem, is_brief = FIRST_BACK_OFF, stay_connected(self)
    end
    if not self.stopped then
      self.trouble:report(problem .. (is_brief and was_brief and OUSTED or ""), "io")
      runtime.wait_until(runtime.now() + back_off)
    end
    back_off, was_brief = math.min(back_off * 2, LAST_BACK_OFF), is_brief
  end
end

---Says "offline" and leaves, with no wait. If that cannot be sent, the will says it.
function Broker:stop()
  if self.jobs then
    self.client:publish(self.login.will_topic, "offline")
    self.client:close(not self.client:is_backed_up())
  end
  self.stopped, self.jobs = true, nil
end

return Broker
