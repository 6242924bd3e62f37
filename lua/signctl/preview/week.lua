-- A schedule's changes over seven days, a line for each.
local evaluate = require "sign.schedule.evaluate"
local exit = require "signctl.exit"
local moment = require "signctl.cli.moment"
local sample = require "signctl.preview.sample"
local sign = require "sign"
local times = require "sign.times"

local LINE_LIMIT = 500
local ROTATION_WIDTH = 400 -- bytes, past which further turns are only counted

local folded = setmetatable({}, { __mode = "k" }) -- rotations, by the value that took their place

local function a_week_after(t)
  local date = times.local_date(t)
  date.day = date.day + 7
  date.isdst = nil
  return times.timestamp(date)
end

-- Makes each rotation one value, so that its turns are no changes of the schedule.
local function fold_rotations(schedule)
  local rotating = {}
  evaluate.walk(schedule, function(inner)
    if evaluate.is_schedule(inner) and inner.rotation.seconds then
      table.insert(rotating, inner)
    end
  end)
  for _, inner in ipairs(rotating) do
    local rotation = inner.rotation
    local function whole()
      return rotation
    end
    folded[whole] = rotation
    inner:otherwise(whole)
  end
end

local function describe_value(target, schedule, value, t)
  if type(value) == "function" then
    return "(a function)" -- what it gives today says nothing of another day
  end
  local simulator, problem = sample(target, { value = schedule }, t)
  if not simulator then
    return exit.refuse(problem)
  end
  local text = simulator:text():gsub("\n", " | ")
  if type(value) == "table" and not getmetatable(value) then
    return ("%s (%s)"):format(text, next(value))
  end
  return text:find("%S") and text or "(blank)"
end

local describe

-- A schedule among the turns has changes of its own. The first of them is the second result.
local function describe_rotation(target, rotation, t, cache)
  local turns = {}
  local width = 0
  local ends = math.huge
  for index, value in ipairs(rotation.values) do
    if width > ROTATION_WIDTH then
      turns[index] = ("and %d more"):format(#rotation.values - index + 1)
      break
    end
    if not cache[value] then
      local text, next_change = describe(target, sign.schedule():otherwise(value), t, cache)
      cache[value] = { text = text, next_change = next_change }
    end
    turns[index] = ("%s for %d s"):format(cache[value].text, rotation.seconds[index])
    width = width + #turns[index]
    ends = math.min(ends, cache[value].next_change)
  end
  return "in turn [" .. table.concat(turns, ", ") .. "]", ends
end

-- Returns what applies, and until when.
function describe(target, schedule, t, cache)
  local value, next_change = schedule:resolve(t)
  if folded[value] then
    local text, ends = describe_rotation(target, folded[value], t, cache)
    return text, math.min(ends, next_change or ends)
  end
  return describe_value(target, schedule, value, t), next_change or math.huge
end

---@param target signctl.Target
---@param schedule sign.Schedule its rotations are lost
---@param from integer
---@return string lines the first is what applies at the start
return function(target, schedule, from)
  fold_rotations(schedule)
  local lines = {}
  local t = from
  local ends = a_week_after(from)
  while t < ends and #lines < LINE_LIMIT do
    local text, next_change = describe(target, schedule, t, {})
    table.insert(lines, ("%-23s  %s\n"):format(moment.format(t), text))
    t = next_change
  end
  if t < ends then
    local note = "(the list stops at %d lines; the next change is at %s)\n"
    table.insert(lines, note:format(LINE_LIMIT, moment.format(t)))
  end
  return table.concat(lines)
end
