-- How a command ends: its status, its last message, and what is undone on the way out.
local is_interrupt = require("sign.runtime").is_interrupt
local terminal = require "signctl.terminal"

local exit = { FAILED = 1, REFUSED = 2, INTERRUPTED = 130 }

exit.BUSY_ADVICE = "If signctl serve holds it, give that --http. Then show, clear and timer can\n"
  .. "reach the sign with --service URL --sign NAME."

local CONTENT_CODES = { invalid = true, unsupported = true }

local deferred = {}

---@param code? sign.Code
---@return integer
local function status_for(code)
  return CONTENT_CODES[code] and exit.REFUSED or exit.FAILED
end

---Ends the command for wrong usage or content.
---@param message string
---@param advice? string lines to follow it, which quote nothing
function exit.refuse(message, advice)
  error({ status = exit.REFUSED, message = message, advice = advice })
end

---Like `assert`, for a result or nil, message, code.
---@generic T
---@param result T?
---@param message? string
---@param code? sign.Code
---@return T
function exit.unless(result, message, code)
  if not result then
    local advice = code == "busy" and exit.BUSY_ADVICE or nil
    error({ status = status_for(code), message = message, advice = advice })
  end
  return result
end

---Has an action run when the command ends, after a failure or Ctrl-C too. The latest runs first.
---@param action function
function exit.defer(action)
  table.insert(deferred, action)
end

---An error's message, without the file and line that Lua puts before it.
---@param problem any
---@return string
function exit.reason(problem)
  return (tostring(problem):gsub("^[^\n]-:%d+: ", ""))
end

-- The library raises a user's mistakes from C. What Lua itself raises is a fault of ours.
local function classify(problem)
  if type(problem) == "table" then
    return problem
  elseif is_interrupt(problem) then
    return { status = exit.INTERRUPTED }
  elseif debug.getinfo(2, "S").what == "C" then
    return { status = exit.REFUSED, message = exit.reason(problem) }
  end
  local stack = debug.traceback("", 2):sub(2):gsub("\t", "  ")
  return { status = exit.FAILED, message = "internal error: " .. problem, advice = stack }
end

local function attempt(action)
  local finished, outcome = xpcall(action, classify)
  if finished then
    return { status = outcome }
  end
  return outcome
end

---Runs a command to its end.
---@param command fun(): integer?
---@return integer status
function exit.status_of(command)
  local outcome = attempt(command)
  terminal.status("")
  while #deferred > 0 do
    attempt(table.remove(deferred))
  end
  if outcome.message then
    terminal.complain(outcome.message)
  end
  if outcome.advice then
    terminal.say(outcome.advice)
  end
  return outcome.status or 0
end

return exit
