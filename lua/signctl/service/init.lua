-- The service: a routine for each sign, one for the broker, and a task for signals and the state.
local daemon = require "sign.daemon"
local Display = require "signctl.service.display"
local exit = require "signctl.exit"
local log = require "signctl.service.log"
local read_site = require "signctl.site.file"
local records = require "signctl.service.records"
local runtime = require "sign.runtime"
local sign = require "sign"
local Systemd = require "signctl.service.systemd"

local STAGGER = 0.0005 -- thousands of signs that start in one turn would outlast their time-outs

---@class signctl.ServiceOptions
---@field path string of the file of signs
---@field store? signctl.Store
---@field bridge? signctl.Bridge

---@class signctl.Service: signctl.Keeper, signctl.ServiceOptions
---@field displays table<string, signctl.Display>
---@field systemd signctl.Systemd
---@field bell sign.LoopBell
---@field running integer how many displays have not ended
---@field fault? any the error that ended a routine
local Service = {}
Service.__index = Service

function Service:on_request()
  if self.store and self.store:touch() then
    self.bell:ring()
  end
end

function Service:on_state(display, has_stepped)
  self.systemd:feed_watchdog() -- many slow functions in one turn of the loop are no hang
  return self.bridge and self.bridge:tell(display, has_stepped)
end

function Service:on_end(fault)
  self.running, self.fault = self.running - 1, self.fault or fault
  self.bell:ring()
end

local function start_broker(self)
  local routine = {}
  function routine.step()
    self.bridge.broker:run()
  end
  function routine.on_fault(_, problem)
    self:on_end(tostring(problem))
  end
  self.loop:start(routine, runtime.now())
end

local function start_display(self, entry, delay)
  local display = Display.start(entry, self, runtime.now() + delay)
  self.displays[entry.name], self.running = display, self.running + 1
  if self.store then
    records.restore(self.store, display)
  end
end

local function take_site(self, site)
  for name, display in pairs(self.displays) do
    if not site.by_name[name] then
      display:stop()
      self.displays[name] = nil
    end
  end
  for index, entry in ipairs(site.sorted) do
    if self.displays[entry.name] then
      self.displays[entry.name]:configure(entry)
    else
      start_display(self, entry, (index - 1) * STAGGER)
    end
    if entry.follow and entry.follow.topic and not self.bridge then
      log.say(entry.name .. " follows a topic, which gives nothing without --mqtt")
    end
  end
  if self.bridge then
    self.bridge:serve(self.displays)
  end
  for _, warning in ipairs(site.warnings) do
    log.say(warning)
  end
  log.say(
    ("serving %d sign%s from %s"):format(#site.sorted, site.sorted[2] and "s" or "", self.path)
  )
end

local function reload(self)
  local site, message = read_site(self.path)
  if not site then
    return log.say(message .. "; the signs stay as they were")
  end
  take_site(self, site)
  self:on_request()
end

local function follow_clock(self)
  local correction = self.store:check_clock()
  if correction then
    records.correct(self.displays, correction)
  end
end

-- Returns when it next needs to be called.
local function update_store(self)
  local store = self.store
  follow_clock(self)
  if store:due() <= runtime.now() then
    store:save(records.collect(store, self.displays))
  end
  return store:due()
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
    local due = self.store and update_store(self) or math.huge
    due = math.min(due, self.systemd:feed_watchdog(), log.flush())
    if not self.fault then
      self.bell:wait(due - runtime.now(), signals)
    end
  end
end

-- Returns false if the state could not be saved.
local function stop(self)
  self.systemd:notify("STOPPING=1")
  for _, display in pairs(self.displays) do
    display:stop()
  end
  if self.bridge then
    self.bridge.broker:stop()
  end
  local is_saved = true
  if self.store then
    follow_clock(self)
    is_saved = self.store:close(records.collect(self.store, self.displays))
  end
  while self.running > 0 and not self.fault do
    self.bell:wait(math.huge)
  end
  return is_saved
end

-- Nearly all of the heap lasts for good. By default as much again in garbage would join it, and to
-- go through all of it more often would cost as much as the signs do.
local function keep_heap_tight()
  collectgarbage("setpause", 125)
  if _VERSION == "Lua 5.4" then
    collectgarbage("generational", 5, 35)
  end
  collectgarbage()
end

local function start(self, site)
  self.loop = runtime.running_loop()
  self.bell = self.loop:new_bell()
  log.start(function()
    self.bell:ring()
  end)
  take_site(self, site)
  if self.bridge then
    start_broker(self)
  end
end

---Runs until it is told to stop.
---@param site signctl.Site
---@param options signctl.ServiceOptions
---@return integer status
return function(site, options)
  local self = setmetatable(options, Service)
  self.displays, self.running, self.has_broker = {}, 0, self.bridge ~= nil
  self.systemd = Systemd.new()
  local signals = exit.unless(daemon.catch_signals())
  daemon.allow_many_ports()
  local is_saved
  sign.parallel {
    function()
      start(self, site)
      site = nil -- a reload can then free it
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
