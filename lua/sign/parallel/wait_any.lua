local core = require "sign.core"
local runtime = require "sign.runtime"

local BUSY_HOOK_TICK, IDLE_HOOK_TICK = 0.005, 0.25

---Waits for any of several descriptors, and sets `ready` in each watch.
---@param watches {fd: integer, mode: "read"|"write"?, ready: boolean?}[]
---@param seconds number
---@param may_yield boolean
return function(watches, seconds, may_yield)
  local hook = may_yield and runtime.hook and runtime.hook:if_usable()
  local first = watches[1] or {}
  if hook then
    -- The hook takes one descriptor, and knows nothing of a bell that another coroutine rings.
    local tick = #watches > 1 and BUSY_HOOK_TICK or IDLE_HOOK_TICK
    hook:wait(math.min(seconds, tick), first.fd, first.mode)
    core.poll(watches, 0)
  elseif #watches > 1 then
    core.poll(watches, seconds)
  else
    first.ready = runtime.wait(seconds, first.fd, first.mode)
  end
end
