-- Waiting inside nginx, where nothing may block the worker. This is loaded only there.
local core = require "sign.core"
local coroutines = require "sign.io.coroutines"
local runtime = require "sign.runtime"

local SHORTEST_SLEEP = 0.001
local LONGEST_TICK = 0.02
local LONGEST_SLEEP = 3600
local YIELDING_PHASES = {
  server_rewrite = true,
  rewrite = true,
  access = true,
  preread = true,
  content = true,
  timer = true,
  ssl_client_hello = true,
  ssl_cert = true,
  ssl_session_fetch = true,
}

---@class sign.Nginx: sign.Scheduler
local nginx = {}

---Raises where nginx allows no waiting.
function nginx.check_phase()
  local phase = ngx.get_phase()
  if not YIELDING_PHASES[phase] or not coroutines.is_yieldable() then
    local place = YIELDING_PHASES[phase] and "inside require or a C function"
      or "in its " .. phase .. " phase"
    core.raise(("nginx cannot wait for a sign %s: use a timer (ngx.timer.at)"):format(place))
  end
end

local function sleep(seconds)
  ngx.sleep(math.max(SHORTEST_SLEEP, math.min(seconds, LONGEST_SLEEP)))
end

-- nginx has no call to wait for a descriptor that it did not open. So look at it now and then:
-- often at first, when an answer is likely.
function nginx.wait(_, seconds, fd, mode)
  nginx.check_phase()
  if not fd then
    sleep(seconds)
    return false
  end
  local started = runtime.now()
  local waited = 0
  while waited < seconds do
    sleep(math.min(waited / 4, LONGEST_TICK, seconds - waited))
    if runtime.wait(0, fd, mode) then
      return true
    end
    waited = runtime.now() - started
  end
  return false
end

local groups = setmetatable({}, { __mode = "k" }) -- by light thread

function nginx.group()
  return groups[coroutine.running()]
end

function nginx.run_all(_, actions, group)
  nginx.check_phase()
  local threads = {}
  for index, action in ipairs(actions) do
    threads[index] = ngx.thread.spawn(function()
      groups[coroutine.running()] = group
      group.on_end(index, pcall(action))
      groups[coroutine.running()] = nil -- nginx reuses its coroutines
    end)
  end
  for _, thread in ipairs(threads) do
    ngx.thread.wait(thread)
  end
end

---@class sign.NginxEvent: sign.Event
---@field package semaphore table
local Event = {}
Event.__index = Event

function Event:wait(seconds)
  local deadline = runtime.now() + seconds
  local clock_offset = runtime.wall_time() - runtime.now()
  repeat
    local tick = math.max(SHORTEST_SLEEP, math.min(runtime.CLOCK_TICK, deadline - runtime.now()))
    local signalled = self.semaphore:wait(tick)
    if ngx.worker.exiting() then
      self.cancelled = true -- or a reload would never finish
    end
    local clock_jump = math.abs(runtime.wall_time() - runtime.now() - clock_offset)
  until signalled or clock_jump > runtime.CLOCK_TICK or self.cancelled or runtime.now() >= deadline
end

function Event:signal()
  if self.semaphore:count() <= 0 then
    self.semaphore:post(1)
  end
end

function Event.signal_on_hang_up()
  return false
end

function Event.close() end

function nginx.new_event()
  nginx.check_phase()
  return setmetatable({ semaphore = require("ngx.semaphore").new() }, Event)
end

return nginx
