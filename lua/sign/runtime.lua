-- The clocks, and the one function that all waiting goes through. An event loop or a test
-- replaces these fields, so they are looked up at each call. Nothing waits under a pcall, which
-- Lua 5.1 cannot yield across.
local core = require "sign.core"

local runtime = {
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

---@param deadline number on the clock of `now`
---@param fd? integer
---@param mode? "read"|"write"
---@return boolean ready false once the deadline has passed
function runtime.wait_until(deadline, fd, mode)
  local left = deadline - runtime.now()
  while left > 0 do
    if runtime.wait(left, fd, mode) and fd then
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
