-- The changes of a schedule, or of a sign's pages, over seven days: times and plain texts. It calls
-- none of their functions, reads no source, and changes nothing that it is given.
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"
local sample = require "signctl.sample"
local sign = require "sign"
local times = require "sign.times"

local CHANGE_LIMIT = 500
local ROTATION_WIDTH = 400 -- bytes, past which further turns are only counted

---@class signctl.Change
---@field time integer as from os.time(); the first of a list is what applies at its start
---@field text string all that applies from then on, with a line for each page
---@field is_dark? boolean for a sign: it is outside its `during`
---@field pages? {name: string?, text: string}[] for a sign: those that take part

local week = {}

local folded = setmetatable({}, { __mode = "k" }) -- rotations, by the value that took their place

local function a_week_after(t)
  local date = times.local_date(t)
  date.day = date.day + 7
  date.isdst = nil
  return times.timestamp(date)
end

local function copy_of(original)
  local copy = {}
  for key, value in pairs(original) do
    copy[key] = value
  end
  return setmetatable(copy, getmetatable(original))
end

-- A copy in which each rotation is one value, so that its turns are no changes of the schedule.
local function fold_rotations(value, copies)
  if not evaluate.is_schedule(value) or copies[value] then
    return copies[value] or value
  end
  local copy = copy_of(value)
  copies[value] = copy
  copy.values = {}
  for _, kind in ipairs { "windows", "moments" } do
    copy[kind] = {}
    for index, rule in ipairs(value[kind]) do
      copy[kind][index] = copy_of(rule)
      copy[kind][index].value = fold_rotations(rule.value, copies)
      table.insert(copy.values, copy[kind][index].value)
    end
  end
  local rotation = { values = {}, seconds = value.rotation.seconds }
  for index, turn in ipairs(value.rotation.values) do
    rotation.values[index] = fold_rotations(turn, copies)
  end
  if rotation.seconds then
    local function whole()
      return rotation
    end
    folded[whole] = rotation
    copy:otherwise(whole)
  elseif rotation.values[1] ~= nil then
    copy:otherwise(rotation.values[1])
  end
  return copy
end

local function describe_value(target, schedule, value, t)
  if type(value) == "function" then
    return "(a function)" -- what it gives today says nothing of another day
  end
  local simulator, problem = sample(target, { value = schedule }, t)
  if not simulator then
    return core.raise(problem)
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

-- Returns what applies, until when, and whether that is nothing at all.
function describe(target, schedule, t, cache)
  local value, next_change = schedule:resolve(t)
  if folded[value] then
    local text, ends = describe_rotation(target, folded[value], t, cache)
    return text, math.min(ends, next_change or ends)
  end
  return describe_value(target, schedule, value, t), next_change or math.huge, value == nil
end

-- `change_at` gives a change, and the time of the next.
local function list_changes(from, change_at)
  local changes = {}
  local t = from
  local ends = a_week_after(from)
  while t < ends and #changes < CHANGE_LIMIT do
    local change, next_change = change_at(t)
    change.time = t
    table.insert(changes, change)
    t = next_change
  end
  return changes, t < ends and t or nil
end

---Raises if the sign cannot show a value.
---@param target signctl.Target
---@param schedule sign.Schedule
---@param from integer
---@return signctl.Change[] changes 500 at most
---@return integer? cut_at the first that is left out
function week.of_schedule(target, schedule, from)
  local copy = fold_rotations(schedule, {})
  return list_changes(from, function(t)
    local text, next_change = describe(target, copy, t, {})
    return { text = text }, next_change
  end)
end

---@param during? sign.Schedule
---@param t integer
---@return boolean is_open
---@return number changes_at
function week.is_open(during, t)
  if not during then
    return true, math.huge
  end
  local value, next_change = during:resolve(t)
  return value ~= nil, next_change or math.huge
end

---What a page shows while it has no followed value.
---@param page signctl.PageSpec
---@return sign.Value? value
---@return "fallback"|"schedule" key
function week.own_value(page)
  if page.sources[1] and page.fallback ~= nil then
    return page.fallback, "fallback"
  end
  return page.schedule, "schedule"
end

-- Returns no text for a page that is passed over.
local function describe_page(target, page, schedule, t)
  local is_open, ends = week.is_open(page.during, t)
  if not is_open then
    return nil, ends
  end
  local text, next_change, is_empty = describe(target, schedule, t, {})
  local parts = {}
  for index, source in ipairs(page.sources) do
    parts[index] = source.description
  end
  if parts[1] then
    parts = { ("(follows %s)"):format(table.concat(parts, " and ")) }
  end
  if not is_empty then
    table.insert(parts, text)
  end
  return parts[1] and table.concat(parts, ", or else "), math.min(ends, next_change)
end

-- Each track keeps a page's text until that changes.
local function describe_pages(target, tracks, t, ends)
  local pages, lines = {}, {}
  for _, track in ipairs(tracks) do
    if t >= track.ends then
      track.text, track.ends = describe_page(target, track.page, track.schedule, t)
    end
    ends = math.min(ends, track.ends)
    if track.text then
      local name = track.page.name
      table.insert(pages, { name = name, text = track.text })
      table.insert(lines, name and ("page %s: %s"):format(name, track.text) or track.text)
    end
  end
  local text = lines[1] and table.concat(lines, "\n") or "(blank)"
  return { text = text, is_dark = false, pages = pages }, ends
end

---@param entry signctl.Entry
---@param from integer
---@param target? signctl.Target if it is not to be the sign as the file has it
---@return signctl.Change[] changes 500 at most
---@return integer? cut_at the first that is left out
function week.of_sign(entry, from, target)
  local tracks = {}
  for index, page in ipairs(entry.pages or {}) do
    local schedule, value = sign.schedule(), week.own_value(page)
    if value ~= nil then
      schedule:otherwise(fold_rotations(value, {}))
    end
    tracks[index] = { page = page, schedule = schedule, ends = from }
  end
  return list_changes(from, function(t)
    local is_open, ends = week.is_open(entry.during, t)
    if not is_open then
      return { text = "(dark)", is_dark = true, pages = {} }, ends
    end
    return describe_pages(target or entry, tracks, t, ends)
  end)
end

return week
