-- sign.parallel: runs functions side by side, on the scheduler that is in charge or on a new loop.
local check = require "sign.check"
local Loop = require "sign.io.loop"
local runtime = require "sign.runtime"

---The functions of one sign.parallel call.
---@class sign.Group
---@field on_end fun(index: integer, finished: boolean, ...: any) gets what pcall would return
---@field events table<sign.Event, true> of the runners inside it, which an error stops
---@field failure? {[1]: any} the first error
---@field parent? sign.Group that of the call which this one is inside

local function check_actions(actions)
  local count = 0
  for _ in pairs(check.type(actions, "what runs in parallel", "table")) do
    count = count + 1
    if type(actions[count]) ~= "function" then
      check.fail(actions[count], ("entry %d of the list"):format(count), "a function")
    end
  end
end

local function fail(group, problem)
  group.failure = { problem }
  for event in pairs(group.events) do
    event.cancelled = true
    event:signal()
  end
end

---sign.parallel
---@param actions function[]
---@return any[][] results
return function(actions)
  check_actions(actions)
  local scheduler = runtime.scheduler() or Loop.new()
  local results = {}
  local group = { events = setmetatable({}, { __mode = "k" }), parent = scheduler:group() }
  function group.on_end(index, finished, ...)
    results[index] = { ... }
    if not finished and not group.failure then
      fail(group, ...)
    end
  end
  scheduler:run_all(actions, group)
  if group.failure then
    error(group.failure[1], 0)
  end
  return results
end
