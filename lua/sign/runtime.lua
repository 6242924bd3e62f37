-- The clocks, and all waiting. It goes to a scheduler (sign.parallel's loop, or nginx), or to the
-- user's hook, or else blocks in `wait`. A test replaces the clocks and `wait`, so they are looked
-- up at each call. Outside nginx nothing waits under a pcall: Lua 5.1 cannot yield across it.
local core = require "sign.core"

---What runs several things at once. While one of those is running, it does their waiting.
---@class sign.Scheduler
---@field wait fun(self, seconds: number, fd?: integer, mode?: string): boolean
---@field run_command fun(self, action: fun())
---@field run_group fun(self, actions: function[]): sign.Group
---@field new_bell fun(self): sign.Bell?

local runtime = {
  -- How often a sleeper looks at the wall clock, where the system cannot say that it was set.
  CLOCK_TICK = 1,
  ---@type sign.Loop? the one whose task was resumed last
  loop = nil,
  ---@type sign.Hook? as `sign.set_wait` left it
  hook = nil,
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

---@return boolean
function runtime.in_nginx()
  local ngx = rawget(_G, "ngx")
  return type(ngx) == "table" and ngx.get_phase ~= nil
end

-- Ctrl-C can leave a loop in place that no longer runs.
local function scheduler()
  if runtime.in_nginx() then
    return require "sign.nginx"
  end
  return runtime.loop and runtime.loop:is_running() and runtime.loop or nil
end

local function wait(seconds, fd, mode)
  local waiter = scheduler() or runtime.hook and runtime.hook:if_usable()
  if waiter then
    return waiter:wait(seconds, fd, mode)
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
  return (scheduler() or require("sign.parallel.loop").new()):run_group(actions)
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
