-- What there is to see of a layout: a virtual sign, and the words below it.
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"
local exit = require "signctl.exit"
local guard = require "signctl.preview.guard"
local is_interrupt = require("sign.runtime").is_interrupt
local list_week = require "signctl.preview.week"
local moment = require "signctl.cli.moment"
local read_layout = require "signctl.preview.layout"
local report = require "signctl.report"
local sample = require "signctl.sample"
local times = require "sign.times"
local warnings = require "signctl.warnings"
local week = require "signctl.week"

local DAY = 24 * 60 * 60

---@class signctl.View
---@field simulator? sign.Simulator none for a list, or after an error
---@field caption string
---@field failed? true
---@field expires_at? integer when a schedule next changes, as from os.time()

local view = {}

---@param problem string
---@return signctl.View
function view.failure(problem)
  return { caption = core.printable(problem) .. "\n", failed = true }
end

local function of_value(layout, t)
  local simulator, bytes = sample(layout.target, layout, t)
  if not simulator then
    return view.failure(bytes)
  end
  return { simulator = simulator, caption = report.cost(layout.target.device, bytes, simulator) }
end

-- The function is the script's, and may be as endless.
local function of_function(layout, t)
  local outcome = guard.call(of_value, layout, t)
  if outcome.has_failed then
    error(outcome.error, 0)
  elseif not outcome.results then
    return view.failure("a function value does not return")
  end
  return outcome.results[1]
end

local function describe_moment(t, value, next_change)
  local source = type(value) == "function" and ", from a function" or ""
  local outlook = next_change and "next changes " .. moment.format(next_change) or "never changes"
  return ("%s%s; the schedule %s\n"):format(moment.format(t), source, outlook)
end

local function of_week(layout, t)
  local changes, cut_at = week.of_schedule(layout.target, layout.value, t)
  return { caption = list_week(changes, cut_at) }, changes[2] and changes[2].time or t + DAY
end

local function of_moment(layout, t)
  local value, next_change = layout.value:resolve(t)
  local result = type(value) == "function" and of_function(layout, t) or of_value(layout, t)
  if result.simulator then
    result.caption = result.caption .. describe_moment(t, value, next_change)
  end
  return result, next_change
end

local function of_schedule(args, layout)
  layout.value:on(layout.target.device) -- raises for a value that the sign cannot show, due or not
  local make_view = args.week and of_week or of_moment
  local result, next_change = make_view(layout, args.time or math.floor(times.timestamp()))
  if not args.at then
    result.expires_at = next_change
  end
  if not result.failed then
    for _, warning in ipairs(warnings.of_value(layout.value, "the schedule")) do
      result.caption = result.caption .. warning .. "\n"
    end
  end
  return result
end

local function of_layout(args, layout)
  if evaluate.is_schedule(layout.value) then
    return of_schedule(args, layout)
  elseif args.at or args.week then
    local flag = args.week and "--week" or "--at"
    return view.failure(flag .. " needs a Lua layout that returns or runs a schedule")
  end
  return of_value(layout)
end

local function of_text(args, text)
  local layout, problem = read_layout(args, text)
  if not layout then
    return view.failure(problem --[[@as string]])
  end
  local result = of_layout(args, layout)
  if layout.note and not result.failed then
    result.caption = result.caption .. core.printable(layout.note) .. "\n"
  end
  return result
end

---@param args table with `time`, which is --at as from os.time()
---@param text string the file's
---@return signctl.View
function view.new(args, text)
  local finished, result = pcall(of_text, args, text)
  if finished then
    return result
  end
  local problem = result --[[@as any]]
  if is_interrupt(problem) then
    error(problem, 0)
  elseif type(problem) == "table" and problem.message then -- from exit.refuse
    return view.failure(problem.message)
  end
  return view.failure(exit.reason(problem))
end

return view
