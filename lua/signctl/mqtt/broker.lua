-- Stays connected to the broker, and says in the log why when it cannot.
local Connection = require "signctl.mqtt.connection"
local ErrorLog = require "sign.schedule.error_log"
local log = require "signctl.log"
local log_in = require "signctl.mqtt.login"
local runtime = require "sign.runtime"

local FIRST_BACK_OFF, LAST_BACK_OFF = 1, 10
local BRIEF = 2 * FIRST_BACK_OFF + 1 -- another service would be back by then
local DUPLICATE_CLIENT_ID = "the connection was lost; is another service running under this --site?"
local TOO_LARGE = "it closes the connection at a message of %d bytes, on %s: "
  .. "raise its limit on the packet size"

---@class signctl.BrokerSettings
---@field client sign.mqtt.Client
---@field url string for the log
---@field host string
---@field port integer
---@field login sign.mqtt.Login

---@class signctl.Broker
---@field private settings signctl.BrokerSettings
---@field private listener signctl.Listener
---@field private errors sign.ErrorLog
---@field private event sign.LoopEvent
---@field private connection? signctl.Connection the last
---@field private brief_count integer connections in a row that the broker closed soon
---@field private suspect_count integer those that it closed at their longest packet
---@field private diagnosis? string of those
---@field private stopped? boolean
local Broker = {}
Broker.__index = Broker

---@param settings signctl.BrokerSettings
---@param listener signctl.Listener
---@return signctl.Broker
function Broker.new(settings, listener)
  return setmetatable({
    settings = settings,
    listener = listener,
    errors = ErrorLog.new(settings.url, "connected again"),
    brief_count = 0,
    suspect_count = 0,
  }, Broker)
end

---The listener has made its subscriptions. After connections that did not last, this one must last
---before the log says so.
function Broker:on_ready()
  if self.diagnosis or self.suspect_count > 0 then
    self.connection:after(BRIEF, function()
      self.errors:clear()
    end)
  elseif self.errors.latest then
    self.errors:clear()
  else
    log.say(self.settings.url .. ": connected")
  end
end

-- A broker gives no reason for closing a connection, but a repeated pattern shows it.
local function diagnose(self, is_closed, seconds)
  local suspect = is_closed and self.connection.unconfirmed
  local is_brief = is_closed and not suspect and seconds < BRIEF
  self.suspect_count = suspect and self.suspect_count + 1 or 0
  self.brief_count = is_brief and self.brief_count + 1 or 0
  if self.suspect_count == 2 then
    self.diagnosis = TOO_LARGE:format(suspect.size, suspect.topic)
  elseif self.brief_count == 3 then
    self.diagnosis = DUPLICATE_CLIENT_ID
  elseif self.suspect_count < 2 and self.brief_count < 3 then
    self.diagnosis = nil
  end
end

-- Returns why the connection ended or was never made, and whether it was of any use.
local function connect_once(self)
  local connected, problem = log_in(self.settings, function(seconds, fd)
    self.event:wait(seconds, fd)
    return not self.stopped
  end)
  if not connected then
    diagnose(self, false, 0)
    return problem, false
  end
  local began = runtime.now()
  self.connection = Connection.new(self.settings, self.listener, self.event)
  local message, cause = self.connection:run()
  diagnose(self, cause == "closed", runtime.now() - began)
  return self.diagnosis or message, self.suspect_count < 2
end

---Runs until `stop`.
function Broker:run()
  local back_off = FIRST_BACK_OFF
  self.event = runtime.running_loop():new_event()
  while not self.stopped do
    local problem, was_of_use = connect_once(self)
    if was_of_use then
      back_off = FIRST_BACK_OFF
    end
    if not self.stopped then
      self.errors:report(problem, "io")
      runtime.wait_until(runtime.now() + back_off)
    end
    back_off = math.min(back_off * 2, LAST_BACK_OFF)
  end
end

---@return string? problem while it is away
function Broker:problem()
  if self.connection and self.connection:is_open() and not self.errors.latest then
    return nil
  end
  local latest = self.errors.latest
  return self.settings.url .. ": " .. (latest and latest.message or "not connected yet")
end

function Broker:stop()
  self.stopped = true
  if self.connection then
    self.connection:close()
  end
end

return Broker
