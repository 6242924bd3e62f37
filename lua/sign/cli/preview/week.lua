-- A schedule's changes over seven days, a line for each.
local moment = require "sign.cli.moment"
local sample = require "sign.cli.preview.sample"
local times = require "sign.times"

local LINE_LIMIT = 500

local function a_week_after(t)
  local date = times.local_date(t)
  date.day, date.isdst = date.day + 7, nil
  return times.timestamp(date)
end

local function describe(args, device, schedule, value, t)
  if type(value) == "function" then
    return "(a function)" -- what it gives today says nothing of another day
  end
  local simulator, problem = sample(args, device, schedule, t)
  if not simulator then
    return nil, problem
  end
  local text = simulator:text():gsub("\n", " | ")
  if type(value) == "table" and not getmetatable(value) then
    return ("%s (%s)"):format(text, next(value))
  end
  return text:find("%S") and text or "(blank)"
end

---@param args table
---@param device sign.Device
---@param schedule sign.Schedule
---@param from integer
---@return string? lines the first is what applies at the start
---@return string? problem
return function(args, device, schedule, from)
  schedule:on(device) -- raises for a value that the sign cannot show, in any week
  local lines, t, ends = {}, from, a_week_after(from)
  while t < ends and #lines < LINE_LIMIT do
    local value, next_change = schedule:resolve(t)
    local text, problem = describe(args, device, schedule, value, t)
    if not text then
      return nil, problem
    end
    lines[#lines + 1], t = ("%-23s  %s\n"):format(moment.format(t), text), next_change or ends
  end
  if t < ends then
    local note = "(the list stops at %d lines; the next change is at %s)\n"
    table.insert(lines, note:format(LINE_LIMIT, moment.format(t)))
  end
  return table.concat(lines)
end
