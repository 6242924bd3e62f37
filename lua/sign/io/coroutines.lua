-- Yielding to whoever does the waiting: to a host's event loop through the user's hook, and to
-- sign.parallel through the user's own coroutines.
local check = require "sign.check"
local runtime = require "sign.runtime"

local CAN_BE_CROSSED = rawget(_G, "jit") and { [pcall] = true, [xpcall] = true } or {}
local LONGEST_WAIT = 86400

local coroutines = {
  -- What a wait yields, as opposed to the user's own values.
  WAITING = {},
}

local connected = setmetatable({}, { __mode = "k" }) -- threads whose WAITING would reach the loop
local reserved = setmetatable({}, { __mode = "k" }) -- threads that only the library may resume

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
  return connected[coroutine.running() or false] == true and coroutines.is_yieldable()
end

---Makes a coroutine that the loop itself will resume.
---@param action function
---@return thread
function coroutines.create_task(action)
  local thread = coroutine.create(function()
    return action() -- Lua 5.1 starts a coroutine only with a Lua function
  end)
  connected[thread] = true
  reserved[thread] = true
  return thread
end

local function forward_waits(resume, thread, finished, ...)
  if finished and ... == coroutines.WAITING then
    reserved[thread] = true
    coroutine.yield(...)
    reserved[thread] = nil
    return forward_waits(resume, thread, resume(thread))
  end
  connected[thread] = nil
  return finished, ...
end

-- Calls `resume`, but a wait inside the coroutine suspends its resumer too.
local function resume_with(resume, thread, ...)
  if reserved[thread] then
    return false, "cannot resume non-suspended coroutine"
  end
  local is_suspended = type(thread) == "thread" and coroutine.status(thread) == "suspended"
  if not is_suspended or not coroutines.can_reach_loop() then
    return resume(thread, ...)
  end
  connected[thread] = true
  return forward_waits(resume, thread, resume(thread, ...))
end

local function results_or_raise(finished, ...)
  if not finished then
    error(..., 0)
  end
  return ...
end

local function wrap_with(wrap, action)
  if type(action) ~= "function" then
    return wrap(action)
  end
  -- `wrap` hides its coroutine, so that starts by telling us which it is.
  local step = wrap(function()
    return action(coroutine.yield(coroutine.running()))
  end)
  local thread = step()
  local function resume(_, ...)
    return pcall(step, ...)
  end
  return function(...)
    return results_or_raise(resume_with(resume, thread, ...))
  end
end

---Stand-ins for `coroutine.resume` and `coroutine.wrap`, which pass a wait on to the loop.
---@class sign.CoroutinePatch
---@field resume function
---@field wrap function
---@field host_resume function

---The stand-ins call the functions that are in place now, which may be a host's own.
---@return sign.CoroutinePatch
function coroutines.new_patch()
  local host_resume = coroutine.resume
  local host_wrap = coroutine.wrap
  return {
    host_resume = host_resume,
    resume = function(thread, ...)
      return resume_with(host_resume, thread, ...)
    end,
    wrap = function(action)
      return wrap_with(host_wrap, action)
    end,
  }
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
    if thread and not is_main and coroutines.is_yieldable() then
      return wait
    end
    return nil
  end
end

return coroutines
