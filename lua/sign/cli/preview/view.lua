-- What there is to see of a layout: a virtual sign, and the words below it.
local evaluate = require "sign.schedule.evaluate"
local exit = require "sign.cli.exit"
local is_interrupt = require "sign.is_interrupt"
local layout = require "sign.cli.preview.layout"
local list_week = require "sign.cli.preview.week"
local moment = require "sign.cli.moment"
local render = require "sign.picture.render"
local sample = require "sign.cli.preview.sample"
local times = require "sign.times"

---@class sign.cli.View
---@field simulator? sign.Simulator none for a list, or after an error
---@field caption string
---@field failed? true
---@field expires? integer when a schedule moves on, as from os.time()

local view = {}

---@param problem string
---@return sign.cli.View
function view.failure(problem)
  return { caption = problem .. "\n", failed = true }
end

local function describe(device, bytes, simulator)
  local settings, scene = device.settings, render.scene(simulator)
  local seconds = #bytes * settings.byte_time
  local time = seconds < 1 and ("%.0f ms"):format(seconds * 1000) or ("%.1f s"):format(seconds)
  local lines =
    { ("%d bytes, %s on the wire at %d baud\n"):format(#bytes, time, settings.line.baud) }
  for index, frame in ipairs(scene.frames or {}) do
    if frame.sprite.width > scene.width then
      local line = "frame %d is too wide to stand still: %d dots of %d\n"
      table.insert(lines, line:format(index, frame.sprite.width, scene.width))
    end
  end
  return table.concat(lines)
end

local function of_value(args, device, value, t)
  local simulator, bytes = sample(args, device, value, t)
  if not simulator then
    return view.failure(bytes)
  end
  return { simulator = simulator, caption = describe(device, bytes, simulator) }
end

local function of_week(args, device, schedule, t)
  local lines, problem = list_week(args, device, schedule, t)
  return lines and { caption = lines } or view.failure(problem)
end

local function describe_moment(t, value, next_change)
  local source = type(value) == "function" and ", from a function" or ""
  local outlook = next_change and "next changes " .. moment.format(next_change) or "never changes"
  return ("%s%s; the schedule %s\n"):format(moment.format(t), source, outlook)
end

local function of_schedule(args, device, schedule)
  local t = args.at or math.floor(times.timestamp())
  local value, next_change = schedule:resolve(t)
  local made = (args.week and of_week or of_value)(args, device, schedule, t)
  if made.simulator then
    made.caption = made.caption .. describe_moment(t, value, next_change)
  end
  made.expires = not args.at and next_change or nil
  return made
end

local function of_any(args, device, value)
  if evaluate.is_schedule(value) then
    return of_schedule(args, device, value)
  elseif args.at or args.week then
    local flag = args.week and "--week" or "--at"
    return view.failure(flag .. " needs a Lua layout that returns a schedule")
  end
  return of_value(args, device, value)
end

---@param args table with `at` as from os.time()
---@param device sign.Device
---@param text string the file's
---@return sign.cli.View
function view.new(args, device, text)
  local value, problem = layout.read(device, args.type, args.file, text)
  if value == nil then
    return view.failure(problem)
  end
  local finished, made = pcall(of_any, args, device, value)
  if not finished and is_interrupt(made) then
    error(made, 0)
  end
  return finished and made or view.failure(exit.reason(made))
end

return view
