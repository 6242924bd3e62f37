-- Calls a user's code so that it can be ended anywhere. An error alone would not do, since a
-- service catches errors and goes on: so from then on each of its lines raises another.
local core = require "sign.core"
local is_interrupt = require("sign.runtime").is_interrupt

local STOPPED = "the preview ends here"
local WAIT_LIMIT = 1000
local LONGEST_STEP = 1 -- a line that blocks, as a download does, is no sign of an endless loop

local guard = { TIME_LIMIT = 5 }

---A call that neither returned nor raised was stopped.
---@class signctl.Outcome
---@field results? any[] if it returned
---@field has_failed? boolean it raised
---@field error? any what it raised
---@field line? integer the last one that ran in the function's file
---@field timed_out boolean

local running -- the state of the outermost call

local function on_line(_, line)
  local state = running
  local frame = debug.getinfo(2, "Sf")
  if not state or frame.func == guard.call then
    return
  end
  local now = core.monotonic_time()
  state.spent = state.spent + math.min(now - state.seen_at, LONGEST_STEP)
  state.seen_at = now
  if state.stopped or state.spent > guard.TIME_LIMIT then
    guard.stop()
  end
  if frame.source == state.source then
    state.line = line
  end
end

-- Lua gives a new coroutine no hook.
local function with_hook(create)
  return function(body)
    if type(body) ~= "function" then
      return create(body) -- which raises
    end
    return create(function(...)
      debug.sethook(on_line, "l")
      return body(...)
    end)
  end
end

---Prepares the script's environment for `call`. It is never undone.
function guard.install()
  rawset(coroutine, "create", with_hook(coroutine.create))
  rawset(coroutine, "wrap", with_hook(coroutine.wrap))
  rawset(os, "exit", guard.stop)
  local jit = rawget(_G, "jit")
  if jit then
    jit.off() -- compiled code calls no hook
  end
end

---Ends the innermost `call`.
function guard.stop()
  if running then
    running.stopped = true
  end
  error(STOPPED, 0)
end

---Counts something that would take time on a real sign, and ends a call that has had many.
function guard.count_wait()
  if running then
    running.waits = running.waits + 1
    if running.waits > WAIT_LIMIT then
      guard.stop()
    end
  end
end

local function collect(action, ...)
  return { action(...) }
end

---Ctrl-C is the one error that passes through. Calls may nest, and then share their time.
---@param action function
---@param ... any
---@return signctl.Outcome
function guard.call(action, ...)
  local outer = running
  local source = debug.getinfo(action, "S").source
  local state = outer or { spent = 0, seen_at = core.monotonic_time(), source = source, waits = 0 }
  local outer_waits = state.waits
  state.waits = 0
  running = state
  debug.sethook(on_line, "l")
  local finished, results = pcall(collect, action, ...)
  local outcome = { line = state.line, timed_out = state.spent > guard.TIME_LIMIT }
  if not outer then
    debug.sethook()
  end
  local stopped = state.stopped
  running = outer
  state.stopped = nil
  state.waits = outer_waits
  if not finished and is_interrupt(results) then
    error(results, 0)
  elseif stopped then
    return outcome
  elseif finished then
    outcome.results = results
  else
    outcome.has_failed = true
    outcome.error = results
  end
  return outcome
end

return guard
