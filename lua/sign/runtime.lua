-- The clocks, and the one function that all waiting goes through. An event loop or a test
-- replaces these fields, so they are looked up at each call. Nothing waits under a pcall, which
-- Lua 5.1 cannot yield across.
local core = require "sign.core"

---What runs several things at once. While one of those is running, it does their waiting.
---@class sign.Scheduler
---@field is_running fun(self): boolean
---@field wait fun(self, seconds: number, fd?: integer, mode?: string): boolean
---@field run_command fun(self, action: fun())
---@field new_bell fun(self): sign.Bell?

local runtime = {
  ---@type sign.Scheduler?
  scheduler = nil,
  ---@type fun(): number
  now = core.monotonic_time,
  ---@type fun(): number
  wall_time = core.wall_time,
}

---Waits for a descriptor, or just for time to pass. It may return early.
---@param seconds number
---@param fd? integer
---@param mode? "read"|"write"
---@return boolean ready
function runtime.wait(seconds, fd, mode)
  local watch = { fd = fd, mode = mode }
  core.poll({ watch }, seconds)
  return watch.ready
end

---The same for several descriptors: it sets `ready` in each watch.
---@param watches {fd: integer, mode: "read"|"write"?, ready: boolean?}[]
---@param seconds number
function runtime.wait_any(watches, seconds)
  if #watches > 1 then
    return core.poll(watches, seconds)
  end
  local watch = watches[1] or {}
  watch.ready = runtime.wait(seconds, watch.fd, watch.mode)
end

-- Ctrl-C can leave a scheduler in place that no longer runs.
local function scheduler()
  return runtime.scheduler and runtime.scheduler:is_running() and runtime.scheduler or nil
end

local function wait(seconds, fd, mode)
  local running = scheduler()
  if running then
    return running:wait(seconds, fd, mode)
  end
  return runtime.wait(seconds, fd, mode)
end

---Runs something that takes a turn on a link.
---@param action fun()
function runtime.run_command(action)
  local running = scheduler()
  if running then
    return running:run_command(action)
  end
  return action()
end

---@param actions function[]
---@return sign.Group finished
function runtime.run_group(actions)
  return require("sign.parallel.group").run(actions, scheduler())
end

---@return sign.Bell
function runtime.new_bell()
  local running = scheduler()
  return running and running:new_bell() or require("sign.bell").new()
end

---@param deadline number on the clock of `now`
---@param fd? integer
---@param mode? "read"|"write"
---@return boolean ready false once the deadline has passed
function runtime.wait_until(deadline, fd, mode)
  local left = deadline - runtime.now()
  while left > 0 do
    if wait(left, fd, mode) and fd then
      return true
    end
    left = deadline - runtime.now()
  end
  return false
end

---Waits for one step of a loop that has nothing to be woken by.
---@param seconds number
---@param deadline number
---@return boolean in_time false, with no wait, once the deadline has passed
function runtime.tick(seconds, deadline)
  local now = runtime.now()
  runtime.wait_until(math.min(now + seconds, deadline))
  return now < deadline
end

return runtime
