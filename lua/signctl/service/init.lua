-- The service: a routine for each sign, one for the broker, and a task for signals and the state.
local daemon = require "sign.daemon"
local Display = require "signctl.service.display"
local exit = require "signctl.exit"
local log = require "signctl.service.log"
local read_site = require "signctl.site.file"
local runtime = require "sign.runtime"
local sign = require "sign"

local STAGGER = 0.0005 -- thousands of signs that start in one turn would outlast their time-outs

---@class signctl.ServiceOptions
---@field path string of the file of signs
---@field store? signctl.Store
---@field bridge? signctl.Bridge

---@class signctl.Service: signctl.Keeper, signctl.ServiceOptions
---@field displays table<string, signctl.Display>
---@field bell sign.LoopBell
---@field running integer how many displays have not ended
---@field fault? any the error that ended a routine
local Service = {}
Service.__index = Service

function Service:on_request()
  if self.store and self.store.due == math.huge then
    self.store:touch()
    self.bell:ring()
  end
end

function Service:on_state(display, has_stepped)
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
    self.store:restore(display)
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

local function notify(text)
  local socket = os.getenv("NOTIFY_SOCKET") or ""
  if socket ~= "" then
    local told, problem = daemon.notify(socket, text)
    return told or log.say("cannot notify systemd: " .. problem)
  end
end

local function await_stop(self, signals)
  local store, is_stopping, is_reloading = self.store, false, false
  while not is_stopping and not self.fault do
    if is_reloading then
      reload(self)
    elseif store and store.due <= runtime.now() then
      store:save(self.displays)
    else
      self.bell:wait(store and store.due - runtime.now() or math.huge, signals)
    end
    is_stopping, is_reloading = daemon.take_signals()
  end
end

local function stop(self)
  notify("STOPPING=1")
  for _, display in pairs(self.displays) do
    display:stop()
  end
  if self.bridge then
    self.bridge.broker:stop()
  end
  if self.store and self.store.due < math.huge then
    self.store:save(self.displays)
  end
  while self.running > 0 and not self.fault do
    self.bell:wait(math.huge)
  end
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

---Runs until it is told to stop.
---@param site signctl.Site
---@param options signctl.ServiceOptions
return function(site, options)
  local self = setmetatable(options, Service)
  self.displays, self.running, self.has_broker = {}, 0, self.bridge ~= nil
  local signals = exit.unless(daemon.catch_signals())
  daemon.allow_many_ports()
  sign.parallel {
    function()
      self.loop = runtime.running_loop()
      self.bell = self.loop:new_bell()
      take_site(self, site)
      site = nil -- a reload can then free it
      keep_heap_tight()
      if self.bridge then
        start_broker(self)
      end
      notify("READY=1")
      await_stop(self, signals)
      stop(self)
    end,
  }
  exit.unless(not self.fault, "internal error: " .. tostring(self.fault))
end
