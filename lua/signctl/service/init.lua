-- The service: a site and its adapters, on the library's loop. This task has the signals, the state
-- file and the log.
local daemon = require "sign.daemon"
local exit = require "signctl.exit"
local log = require "signctl.log"
local read_config = require "signctl.service.read_config"
local runtime = require "sign.runtime"
local sign = require "sign"
local Site = require "signctl.site"
local Systemd = require "signctl.service.systemd"

local LAST_ANSWERS = 0.02 -- for the requests that waited for a sign

---@class signctl.ServiceOptions
---@field path? string of the file of signs
---@field config? signctl.Config what that held at the start
---@field state? signctl.State
---@field bridge? signctl.Bridge
---@field server? signctl.http.Server

---@class signctl.Service: signctl.Host, signctl.Memory, signctl.http.Host, signctl.ServiceOptions
---@field backend? signctl.http.SiteBackend
---@field site signctl.Site
---@field heard_by_sign table<string, table>
---@field systemd signctl.Systemd
---@field loop sign.Loop
---@field event sign.Event
---@field running integer how many of the signs' tasks have not ended
---@field fault? string the error that ended a task
local Service = {}
Service.__index = Service

local function note_end(self, finished, problem)
  if not finished then
    self.fault = self.fault or tostring(problem)
  end
  self.event:signal()
end

function Service:spawn(action)
  self.running = self.running + 1
  self.loop:spawn(action, function(finished, problem)
    self.running = self.running - 1
    note_end(self, finished, problem)
  end)
end

function Service:spawn_unawaited(action)
  self.loop:spawn(action, function(finished, problem)
    if not finished then
      note_end(self, finished, problem)
    end
  end)
end

function Service:on_status(name, is_paced)
  self.systemd:feed_watchdog() -- many slow functions in one turn of the loop are no hang
  if self.bridge then
    self.bridge:on_status(name, is_paced)
  end
end

function Service:on_snapshot_change(is_urgent)
  if self.state and self.state:touch(is_urgent) then
    self.event:signal()
  end
end

function Service:is_catching_up()
  return self.bridge ~= nil and self.bridge:is_catching_up()
end

function Service:problem()
  return self.state and self.state:problem()
end

function Service:heard(name)
  self.heard_by_sign[name] = self.heard_by_sign[name] or {}
  return self.heard_by_sign[name]
end

function Service:on_overruled(name, page)
  if self.bridge then
    self.bridge:overrule(name, page)
  else -- a later run may have a broker
    require("signctl.mqtt.records").overrule(self:heard(name), page)
  end
end

function Service:broker_problem()
  return self.bridge and self.bridge.broker:problem()
end

local function take_config(self, config)
  self.site:configure(config)
  if self.backend then
    self.backend:configure(config)
  end
  for name in pairs(self.heard_by_sign) do
    if not config.by_name[name] then
      self.heard_by_sign[name] = nil
    end
  end
  if self.state then
    self.state:restore(self.site, self.heard_by_sign)
  end
  if self.bridge then
    self.bridge:configure(self.site, self)
  end
  for _, entry in ipairs(config.sorted) do
    if entry:follows("topic") and not self.bridge then
      log.say(entry.name .. " follows a topic, which gives nothing without --mqtt")
    end
  end
  for _, warning in ipairs(config.warnings) do
    log.say(warning)
  end
  local count = #config.sorted
  local origin = self.path and "from " .. self.path or "that are simulated"
  log.say(("serving %d sign%s %s"):format(count, count == 1 and "" or "s", origin))
end

local function reload(self)
  if not self.path then
    return
  end
  local config, message = read_config(self.path)
  if not config then
    log.say(message .. "; the signs stay as they were")
    return
  end
  take_config(self, config)
  self:on_snapshot_change(true)
end

-- Returns when it next needs to be called.
local function update_state(self)
  local before = self:problem()
  local due = self.state:update(self.site, self.heard_by_sign)
  if (before and before.message) ~= (self:problem() and self:problem().message) then
    for name in pairs(self.site.entries) do
      self:on_status(name)
    end
  end
  return due
end

-- Setting the wall clock ends the wait too.
local function await_stop(self, signals)
  while not self.fault do
    local is_stopping, is_reloading = daemon.take_signals()
    if is_stopping then
      return
    elseif is_reloading then
      reload(self)
    end
    local due = self.state and update_state(self) or math.huge
    due = math.min(due, self.systemd:feed_watchdog(), log.flush())
    if not self.fault then
      self.event:wait(due - runtime.now(), signals)
    end
  end
end

-- Returns false if the state could not be saved.
local function stop(self)
  self.systemd:notify("STOPPING=1")
  if self.bridge then
    self.bridge.broker:stop()
  end
  local is_saved = not self.state or self.state:close(self.site, self.heard_by_sign)
  self.site:stop()
  while self.running > 0 and not self.fault do
    self.event:wait(math.huge)
  end
  if self.server then
    runtime.wait_until(runtime.now() + LAST_ANSWERS)
    self.server:close()
  end
  return is_saved
end

-- Nearly all of the heap lasts for good. By default as much again in garbage would join it, and to
-- go through all of it more often would cost as much as the signs do.
local function keep_heap_tight()
  local tune = collectgarbage --[[@as function]] -- each Lua has its own options
  tune("setpause", 115) -- the generational mode falls back on this while the heap grows
  if _VERSION == "Lua 5.4" then
    tune("generational", 3, 15)
  end
  collectgarbage()
end

local function start(self)
  self.loop = runtime.running_loop()
  self.event = self.loop:new_event()
  log.start(function()
    self.event:signal()
  end)
  if self.server then
    self.backend = require("signctl.http.backend").new(self.site, self)
  end
  take_config(self, self.config)
  self.config = nil -- a reload can then free it
  if self.bridge then
    self:spawn_unawaited(function()
      self.bridge.broker:run()
    end)
  end
  if self.server then
    log.say("the page is at " .. self.server.url)
    self:spawn_unawaited(function()
      self.server:run(self.backend)
    end)
  end
end

---Runs until it is told to stop.
---@param options signctl.ServiceOptions
---@return integer status
return function(options)
  local self = setmetatable(options, Service) --[[@as signctl.Service]]
  self.has_broker = self.bridge ~= nil
  self.site = Site.new(self)
  self.heard_by_sign = {}
  self.running = 0
  self.systemd = Systemd.new()
  local signals = exit.unless(daemon.catch_signals())
  daemon.allow_many_ports()
  local is_saved
  sign.parallel {
    function()
      start(self)
      keep_heap_tight()
      self.systemd:notify("READY=1")
      await_stop(self, signals)
      is_saved = stop(self)
    end,
  }
  if self.fault then
    log.complain("internal error: " .. tostring(self.fault))
  elseif not is_saved then
    log.complain("stopped without saving the state")
  end
  log.finish()
  return is_saved and not self.fault and 0 or exit.FAILED
end
