-- What there is to see of a layout: a virtual sign, and the words below it.
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"
local exit = require "signctl.exit"
local guard = require "signctl.preview.guard"
local is_interrupt = require("sign.runtime").is_interrupt
local layout = require "signctl.preview.layout"
local list_week = require "signctl.preview.week"
local moment = require "signctl.cli.moment"
local report = require "signctl.report"
local sample = require "signctl.preview.sample"
local times = require "sign.times"

---@class signctl.View
---@field simulator? sign.Simulator none for a list, or after an error
---@field caption string
---@field failed? true
---@field expires? integer when a schedule moves on, as from os.time()

local view = {}

---@param problem string
---@return signctl.View
function view.failure(problem)
  return { caption = core.printable(problem) .. "\n", failed = true }
end

local function of_value(read, t)
  local simulator, bytes = sample(read.target, read, t)
  if not simulator then
    return view.failure(bytes)
  end
  return { simulator = simulator, caption = report.cost(read.target.device, bytes, simulator) }
end

-- The function is the script's, and may be as endless.
local function of_function(read, t)
  local ending = guard.call(of_value, read, t)
  if ending.problem then
    error(ending.problem[1], 0)
  end
  return ending.results and ending.results[1] or view.failure("a function value does not return")
end

local function of_week(read, t)
  return { caption = list_week(read.target, read.value, t) }
end

local function describe_moment(t, value, next_change)
  local source = type(value) == "function" and ", from a function" or ""
  local outlook = next_change and "next changes " .. moment.format(next_change) or "never changes"
  return ("%s%s; the schedule %s\n"):format(moment.format(t), source, outlook)
end

local function of_schedule(args, read)
  local t = args.at or math.floor(times.timestamp())
  local value, next_change = read.value:resolve(t)
  local make = args.week and of_week or type(value) == "function" and of_function or of_value
  local made = make(read, t)
  if made.simulator then
    made.caption = made.caption .. describe_moment(t, value, next_change)
  end
  if args.week then
    next_change = select(2, read.value:resolve(t)) -- now without the turns of rotations
  end
  made.expires = not args.at and next_change or nil
  return made
end

local function of_layout(args, read)
  if evaluate.is_schedule(read.value) then
    return of_schedule(args, read)
  elseif args.at or args.week then
    local flag = args.week and "--week" or "--at"
    return view.failure(flag .. " needs a Lua layout that returns or runs a schedule")
  end
  return of_value(read)
end

local function of_text(args, text)
  local read, problem = layout.read(args, text)
  if not read then
    return view.failure(problem)
  end
  local made = of_layout(args, read)
  if read.note and not made.failed then
    made.caption = made.caption .. core.printable(read.note) .. "\n"
  end
  return made
end

---@param args table with `at` as from os.time()
---@param text string the file's
---@return signctl.View
function view.new(args, text)
  local finished, made = pcall(of_text, args, text)
  if not finished and is_interrupt(made) then
    error(made, 0)
  end
  local is_refusal = not finished and type(made) == "table" and made.message
  return finished and made or view.failure(is_refusal or exit.reason(made))
end

return view
