-- A virtual sign that shows a value, or what a schedule's runner would send at some moment.
local evaluate = require "sign.schedule.evaluate"
local Layer = require "sign.schedule.layer"
local preview = require "sign.preview"
local Runner = require "sign.schedule.runner"
local runner_options = require "sign.schedule.options"
local sign = require "sign"
local times = require "sign.times"

local function run_once(device, schedule, t)
  schedule:on(device) -- raises at a value that the sign cannot show, due or not
  local runner = Runner.new(device, runner_options(device, { on_error = function() end }))
  runner:put(Layer.new { name = "schedule", priority = 0, value = schedule, follows_clock = true })
  local plan = runner:plan(t).plan
  if runner:problem() then
    return nil, runner:problem().message
  end
  return plan.bytes or plan.encode(times.timestamp(t))
end

local function encode(device, layout, t)
  if evaluate.is_schedule(layout.value) then
    return run_once(device, layout.value, t)
  elseif layout.bytes then
    return layout.bytes
  end
  return device:encode("show", layout.value)
end

---@param target signctl.Target
---@param layout {value: sign.Content|sign.Schedule?, bytes: string?}
---@param t? integer for a schedule
---@return sign.Simulator? simulator
---@return string bytes or the problem
return function(target, layout, t)
  local bytes, problem = encode(target.device, layout, t)
  if not bytes then
    return nil, problem --[[@as string]]
  end
  local simulator = sign.simulator(target.family, target.options)
  simulator:feed(bytes)
  if t then
    preview.set_clock(simulator, times.local_date(t))
  end
  return simulator, bytes
end
