-- The clocks, and all waiting. It goes to a scheduler (sign.parallel's loop, or nginx), or to the
-- user's hook, or else blocks in `wait`. A test replaces the clocks and `wait`, so they are looked
-- up at each call. Outside nginx nothing waits under a pcall: Lua 5.1 cannot yield across it.
local core = require "sign.core"

-- The system wakes a sleeper about this late, which would add to every gap on a busy bus.
local LATENESS = 0.00015

---What runs several things at once. While one of those is running, it does their waiting.
---@class sign.Scheduler
---@field wait fun(self, seconds: number, fd?: integer, mode?: string): boolean
---@field run_all fun(self, actions: function[], group: sign.Group)
---@field group fun(self): sign.Group? that of the function which is running
---@field new_event fun(self): sign.Event

local runtime = {
  -- How often a sleeper looks at the wall clock, where the system cannot say that it was set.
  CLOCK_TICK = 1,
  ---@type sign.Loop? the one whose task was resumed last
  loop = nil,
  ---@type sign.Nginx? inside nginx
  nginx = nil,
  ---@type (fun(): function?)? gives what stands in for `wait`, where the user's hook can be used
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
  core.poll({ watch }, fd and seconds or seconds - LATENESS)
  return watch.ready
end

---@return sign.Loop?
function runtime.running_loop()
  local loop = runtime.loop
  if loop and loop:is_running() then -- Ctrl-C can leave one behind that is not
    return loop
  end
  return nil
end

---@return sign.Scheduler?
function runtime.scheduler()
  return runtime.nginx or runtime.running_loop()
end

local function wait(seconds, fd, mode)
  local scheduler = runtime.scheduler()
  if scheduler then
    return scheduler:wait(seconds, fd, mode)
  end
  local host_wait = runtime.hook and runtime.hook()
  if host_wait then
    return host_wait(seconds, fd, mode)
  end
  return runtime.wait(seconds, fd, mode)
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

---sign.sleep
---@param seconds number
---@return true
function runtime.sleep(seconds)
  runtime.wait_until(runtime.now() + core.check_seconds(seconds, "the time to sleep"))
  return true
end

local had_interrupt_handler = core.has_interrupt_handler()

---Whether an error is the one that the interpreter raises for Ctrl-C. Any function can raise the
---same words, but only the signal makes the interpreter take its handler away.
---@param problem any
---@return boolean
function runtime.is_interrupt(problem)
  if type(problem) ~= "string" or not (": " .. problem):find(": interrupted!$") then
    return false
  end
  return had_interrupt_handler and not core.has_interrupt_handler()
end

return runtime
