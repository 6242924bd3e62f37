-- The clocks, and all waiting. It goes to a scheduler (sign.parallel's loop, or nginx), or to the
-- user's hook, or else blocks in `wait`. A test replaces the clocks and `wait`, so they are looked
-- up at each call. Outside nginx nothing waits under a pcall: Lua 5.1 cannot yield across it.
local check = require "sign.check"
local core = require "sign.core"

local BUSY_HOOK_TICK, IDLE_HOOK_TICK, LONGEST_HOOK_WAIT = 0.005, 0.25, 86400

---What runs several things at once. While one of those is running, it does their waiting.
---@class sign.Scheduler
---@field wait fun(self, seconds: number, fd?: integer, mode?: string): boolean
---@field run_command fun(self, action: fun())
---@field run_group fun(self, actions: function[]): sign.Group
---@field new_bell fun(self): sign.Bell?

local runtime = {
  ---@type sign.Loop? the one whose task was resumed last
  loop = nil,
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

local CAN_BE_CROSSED = rawget(_G, "jit") and { [pcall] = true, [xpcall] = true } or {}

-- Lua 5.1 and nginx cannot be asked, so look for a C function in the way.
local function has_clear_stack()
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "Snf")
    if not frame then
      return true
    elseif frame.what == "C" and not CAN_BE_CROSSED[frame.func] then
      return false
    elseif frame.name == "(for generator)" and not next(CAN_BE_CROSSED) then
      return false
    end
  end
end

---Whether the running coroutine can yield from here.
---@type fun(): boolean
runtime.is_yieldable = rawget(coroutine, "isyieldable") or has_clear_stack

local hook

---sign.set_wait
---@param host_wait? fun(seconds: number, fd?: integer, mode?: "read"|"write")
function runtime.set_wait(host_wait)
  hook = host_wait ~= nil and check.type(host_wait, "the wait hook", "function") or nil
end

local function can_use_hook()
  local thread, is_main = coroutine.running()
  return hook and thread and not is_main and runtime.is_yieldable()
end

local function wait_in_hook(seconds, fd, mode)
  hook(math.min(seconds, LONGEST_HOOK_WAIT), fd, fd and (mode or "read"))
  return fd ~= nil and runtime.wait(0, fd, mode)
end

---Waits for any of several descriptors, and sets `ready` in each watch.
---@param watches {fd: integer, mode: "read"|"write"?, ready: boolean?}[]
---@param seconds number
---@param may_yield boolean
function runtime.wait_any(watches, seconds, may_yield)
  local in_hook = may_yield and can_use_hook()
  if in_hook then
    -- The hook takes one descriptor, and knows nothing of a bell that another coroutine rings.
    local first = watches[1] or {}
    local tick = #watches > 1 and BUSY_HOOK_TICK or IDLE_HOOK_TICK
    wait_in_hook(math.min(seconds, tick), first.fd, first.mode)
  end
  if in_hook or #watches > 1 then
    return core.poll(watches, in_hook and 0 or seconds)
  end
  local watch = watches[1] or {}
  watch.ready = runtime.wait(seconds, watch.fd, watch.mode)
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
  local running = scheduler()
  if running then
    return running:wait(seconds, fd, mode)
  end
  return (can_use_hook() and wait_in_hook or runtime.wait)(seconds, fd, mode)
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
