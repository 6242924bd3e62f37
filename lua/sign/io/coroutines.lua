-- Yielding to whoever does the waiting: to a host's event loop through the user's hook, and to
-- sign.parallel through the user's own coroutines.
local check = require "sign.check"
local runtime = require "sign.runtime"

local CAN_BE_CROSSED = rawget(_G, "jit") and { [pcall] = true, [xpcall] = true } or {}
local LONGEST_WAIT = 86400

local coroutines = {
  -- What a wait yields, as opposed to the user's own values.
  WAITING = {},
  ---@type table<thread, true> those whose yield of WAITING would reach the loop
  connected = setmetatable({}, { __mode = "k" }),
}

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
coroutines.is_yieldable = rawget(coroutine, "isyieldable") or has_clear_stack

---@return boolean
function coroutines.can_reach_loop()
  return coroutines.connected[coroutine.running() or false] and coroutines.is_yieldable() or false
end

local create, resume, close = coroutine.create, coroutine.resume, rawget(coroutine, "close")

local function pass_on(thread, finished, ...)
  if finished and ... == coroutines.WAITING then
    coroutine.yield(...)
    return pass_on(thread, resume(thread))
  end
  coroutines.connected[thread] = nil
  return finished, ...
end

---As coroutine.resume, but a wait inside the coroutine suspends its resumer too.
---@param thread thread
---@return boolean finished
---@return any ...
function coroutines.resume(thread, ...)
  if coroutines.connected[thread] then
    return false, "cannot resume non-suspended coroutine"
  elseif type(thread) ~= "thread" or not coroutines.can_reach_loop() then
    return resume(thread, ...)
  end
  coroutines.connected[thread] = true
  return pass_on(thread, resume(thread, ...))
end

local function unwrap(thread, finished, ...)
  if finished then
    return ...
  elseif close and coroutine.status(thread) == "dead" then
    close(thread)
  end
  error(..., 0)
end

---As coroutine.wrap, on `coroutines.resume`.
---@param action function
---@return function
function coroutines.wrap(action)
  local thread = create(action)
  return function(...)
    return unwrap(thread, coroutines.resume(thread, ...))
  end
end

---sign.set_wait
---@param host_wait? fun(seconds: number, fd?: integer, mode?: "read"|"write")
function coroutines.set_wait(host_wait)
  if host_wait == nil then
    runtime.hook = nil
    return
  end
  check.type(host_wait, "the wait hook", "function")
  local function wait(seconds, fd, mode)
    host_wait(math.min(seconds, LONGEST_WAIT), fd, fd and (mode or "read"))
    return fd ~= nil and runtime.wait(0, fd, mode)
  end
  function runtime.hook()
    local thread, is_main = coroutine.running()
    return thread and not is_main and coroutines.is_yieldable() and wait or nil
  end
end

return coroutines
