-- Waiting inside nginx, where nothing may block the worker. This is loaded only there.
local core = require "sign.core"
local Group = require "sign.parallel.group"
local is_yieldable = require "sign.is_yieldable"
local runtime = require "sign.runtime"
local semaphore = require "ngx.semaphore"

local SHORTEST_SLEEP, DESCRIPTOR_TICK = 0.001, 0.002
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
  if not YIELDING_PHASES[phase] or not is_yieldable() then
    local place = YIELDING_PHASES[phase] and "inside require or a C function"
      or "in its " .. phase .. " phase"
    core.raise(("nginx cannot wait for a sign %s: use a timer (ngx.timer.at)"):format(place))
  end
end

-- nginx has no call to wait for a descriptor that it did not open.
function nginx.wait(_, seconds, fd, mode)
  nginx.check_phase()
  if fd and runtime.wait(0, fd, mode) then
    return true
  end
  ngx.sleep(math.max(SHORTEST_SLEEP, math.min(seconds, fd and DESCRIPTOR_TICK or 3600)))
  return fd ~= nil and runtime.wait(0, fd, mode)
end

function nginx.run_command(_, action)
  return action()
end

local groups = setmetatable({}, { __mode = "k" }) -- by light thread

function nginx.run_group(_, actions)
  nginx.check_phase()
  return Group.run(actions, groups[coroutine.running()], function(group, on_end)
    local threads = {}
    for index, action in ipairs(actions) do
      threads[index] = ngx.thread.spawn(function()
        groups[coroutine.running()] = group
        on_end(index, pcall(action))
        groups[coroutine.running()] = nil -- nginx reuses its coroutines
      end)
    end
    for _, thread in ipairs(threads) do
      ngx.thread.wait(thread)
    end
  end)
end

---@class sign.NginxBell: sign.Bell
---@field private signal table
local Bell = {}
Bell.__index = Bell

function Bell:wait(seconds)
  local deadline = runtime.now() + seconds
  local clock_offset = runtime.wall_time() - runtime.now()
  repeat
    local tick = math.max(SHORTEST_SLEEP, math.min(runtime.CLOCK_TICK, deadline - runtime.now()))
    local rung = self.signal:wait(tick)
    self.cancelled = self.cancelled or ngx.worker.exiting() -- or a reload would never finish
    local clock_jump = math.abs(runtime.wall_time() - runtime.now() - clock_offset)
  until rung or clock_jump > runtime.CLOCK_TICK or self.cancelled or runtime.now() >= deadline
end

function Bell:ring()
  if self.signal:count() <= 0 then
    self.signal:post(1)
  end
end

function Bell.close() end

function nginx.new_bell()
  nginx.check_phase()
  local bell, group = setmetatable({ signal = semaphore.new() }, Bell), groups[coroutine.running()]
  return group and group:adopt(bell) or bell
end

return nginx
