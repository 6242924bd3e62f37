-- Checks resolve against a plain reading of the rules, in the time zone of the environment: seeded
-- schedules, minute by minute, around clock changes, a leap day and a year's end.
local random = require "spec.support.random"(20261221)
local sign = require "sign"

local DAYS = { "sun", "mon", "tue", "wed", "thu", "fri", "sat" }
local SPAN_DAYS, SCHEDULES = 4, 12

local function noon_before(date, days)
  return os.date(
    "*t",
    os.time { year = date.year, month = date.month, day = date.day - days, hour = 12 }
  )
end

local function random_minute()
  return random(0, 1) == 0 and random(4, 14) * 15 or random(0, 95) * 15 -- half near the changes
end

local function clock(minute)
  return ("%d:%02d"):format(math.floor(minute / 60), minute % 60)
end

local function random_entry(start)
  local entry =
    { from = random_minute(), value = "v" .. random(1, 3), days = {}, options = { days = {} } }
  for wday = 1, 7 do
    if random(1, 3) > 1 or wday == 7 and #entry.options.days == 0 then
      entry.days[wday] = true
      table.insert(entry.options.days, DAYS[wday])
    end
  end
  if random(1, 4) == 1 then
    return entry
  end
  entry.to = (entry.from + random(0, 1) * random(0, 80) * 15 + random(1, 8) * 15 - 1) % 1440 + 1
  entry.options.priority = random(0, 1)
  if random(1, 3) == 1 then
    local format, first, count =
      random(0, 1) == 0 and "%m-%d" or "%Y-%m-%d", random(-1, 2), random(0, 2)
    local function name(offset)
      return os.date(format, os.time(noon_before(os.date("*t", start), -offset)))
    end
    entry.format, entry.dates, entry.options.dates =
      format, {}, name(first) .. ".." .. name(first + count)
    for offset = first, first + count do
      entry.dates[name(offset)] = true
    end
  end
  return entry
end

local function starts_on(entry, day)
  return entry.days[day.wday]
    and (not entry.dates or entry.dates[os.date(entry.format, os.time(day))])
end

local function window_value(entries, minute, days)
  local best
  for _, entry in ipairs(entries) do
    local to = entry.to or entry.from
    local wraps = entry.to and to < entry.from
    local today = minute >= entry.from and (wraps or minute < to) and starts_on(entry, days[0])
    local inside = today or wraps and minute < to and starts_on(entry, days[1])
    best = inside and (not best or entry.options.priority >= best.options.priority) and entry
      or best
  end
  return best and best.value
end

local function moment_value(entries, minute, days)
  for back = 0, 7 do
    local best
    for _, entry in ipairs(entries) do
      local passed = not entry.to
        and entry.days[days[back].wday]
        and (back > 0 or entry.from <= minute)
      best = passed and (not best or entry.from >= best.from) and entry or best
    end
    if best then
      return best.value
    end
  end
end

local function list_minutes(start)
  local minutes, days_by_date = {}, {}
  for index = 1, SPAN_DAYS * 1440 do
    local t = start + (index - 1) * 60
    local date = os.date("*t", t)
    if not days_by_date[date.yday] then
      days_by_date[date.yday] = {}
      for back = 0, 7 do
        days_by_date[date.yday][back] = noon_before(date, back)
      end
    end
    minutes[index] = { t = t, minute = date.hour * 60 + date.min, days = days_by_date[date.yday] }
  end
  return minutes
end

local function check_one(minutes)
  local schedule, entries = sign.schedule(), {}
  for index = 1, random(1, 6) do
    local entry = random_entry(minutes[1].t)
    entries[index] = entry
    if entry.to then
      schedule:between(clock(entry.from), clock(entry.to), entry.value, entry.options)
    else
      schedule:at(clock(entry.from), entry.value, entry.options)
    end
  end
  local later, change, changes = nil, nil, 0
  for index = #minutes, 1, -1 do
    local now = minutes[index]
    local expected = window_value(entries, now.minute, now.days)
      or moment_value(entries, now.minute, now.days)
    if index < #minutes and expected ~= later then
      change, changes = now.t + 60, changes + 1
    end
    later = expected
    if change and now.minute % 15 % 14 == 0 or index % 997 == 0 then -- both sides of every edge
      local value, next_change = schedule:resolve(now.t)
      assert(value == expected, "wrong value at " .. os.date("%c", now.t))
      local is_beyond = not change and (next_change or math.huge) > minutes[#minutes].t
      assert(next_change == change or is_beyond, "wrong change after " .. os.date("%c", now.t))
    end
  end
  return changes
end

local starts = {
  os.time { year = 2028, month = 2, day = 27, hour = 0 },
  os.time { year = 2026, month = 12, day = 30, hour = 0 },
}
local new_year = os.time { year = 2026, month = 1, day = 1, hour = 0 }
for t = new_year, new_year + 365 * 86400, 86400 do
  if os.date("*t", t).isdst ~= os.date("*t", t + 86400).isdst then
    table.insert(starts, t - 86400)
  end
end

local changes = 0
for _, start in ipairs(starts) do
  local minutes = list_minutes(start)
  for _ = 1, SCHEDULES do
    changes = changes + check_one(minutes)
  end
end
print(("%d clock changes, %d changes of value"):format(#starts - 2, changes))
