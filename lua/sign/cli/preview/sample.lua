-- A virtual sign that shows a value, or what a schedule's runner would send at some moment.
local evaluate = require "sign.schedule.evaluate"
local flags = require "sign.cli.flags"
local intercept = require "sign.cli.intercept"
local sign = require "sign"
local times = require "sign.times"

local function run_once(device, schedule, t)
  local bytes, problem
  local recorder = intercept(device, function(sent)
    bytes = sent
    return true
  end)
  local function on_error(message)
    problem = message
  end
  schedule:on(recorder, { on_error = on_error }):step(t)
  return not problem and bytes or nil, problem
end

---@param args table
---@param device sign.Device
---@param value sign.Content|sign.Schedule
---@param t? integer for a schedule
---@return sign.Simulator? simulator
---@return string bytes or the problem
return function(args, device, value, t)
  local bytes, problem
  if evaluate.is_schedule(value) then
    bytes, problem = run_once(device, value, t)
  else
    bytes, problem = device:encode("show", value)
  end
  if not bytes then
    return nil, problem
  end
  local simulator = sign.simulator(args.type, flags.options(args))
  simulator:feed(bytes)
  if t and simulator.state.clock then
    simulator.state.clock:set(times.local_date(t))
  end
  return simulator, bytes
end
