-- What there is to see of a sign from the file of signs. No source is read, and none of the file's
-- functions is called, since either could reach the world.
local moment = require "signctl.cli.moment"
local report = require "signctl.report"
local sample = require "signctl.sample"
local sign = require "sign"
local week = require "signctl.week"

local unpack = rawget(table, "unpack") or rawget(_G, "unpack")

local STAND_INS = { "?", "0", "48" } -- the first that fits; %d takes the second, and %c the third

local function add_text(views, text)
  table.insert(views, { caption = text .. "\n" })
end

local function join(list)
  return type(list) == "table" and table.concat(list, ", ") or list
end

local function describe_hours(hours)
  local text = ("from %s to %s"):format(hours[1], hours[2])
  for _, key in ipairs { "days", "dates" } do
    if hours[key] then
      text = text .. ", on " .. join(hours[key])
    end
  end
  return text
end

local function draw(target, value, t)
  local simulator, bytes = sample(target, { value = sign.schedule():otherwise(value) }, t)
  if not simulator then
    return { caption = bytes .. "\n" }
  end
  local seconds = report.reading_time(target.device, bytes, simulator)
  local reading = seconds > 0 and ("it takes %.1f s to read\n"):format(seconds)
    or "it stands still\n"
  local cost = report.cost(target.device, bytes, simulator)
  return { simulator = simulator, caption = cost .. reading }
end

local function fill(page, stand_in)
  local values = {}
  for index, source in ipairs(page.sources) do
    values[index] = source.default == nil and stand_in or source.default
  end
  if page.format then
    return page.format(unpack(values))
  end
  return type(values[1]) == "boolean" and tostring(values[1]) or values[1]
end

local function find_stand_in(page, device)
  for _, stand_in in ipairs(STAND_INS) do
    local value = fill(page, stand_in)
    if value and device:encode("show", value) then
      return stand_in, value
    end
  end
  return nil
end

local function add_followed(views, target, page, t)
  local stand_in, value
  if page.is_template or not page.format then
    stand_in, value = find_stand_in(page, target.device)
  end
  for _, source in ipairs(page.sources) do
    local line = source.description .. " is not read here"
    if value and source.default ~= nil then
      line = ('%s, so its default "%s" stands in'):format(line, tostring(source.default))
    elseif value then
      line = ('%s, so "%s" stands in'):format(line, stand_in)
    end
    add_text(views, line)
  end
  if value then
    table.insert(views, draw(target, value, t))
  elseif not page.is_template and page.format then
    add_text(views, "its format is a function, which is not called here")
  end
end

local function add_scheduled(views, target, given, t)
  local value, next_change = sign.schedule():otherwise(given):resolve(t)
  if value == nil then
    add_text(views, "it has nothing to show now")
  elseif type(value) == "function" then
    add_text(views, "its value comes from a function, which is not called here")
  else
    table.insert(views, draw(target, given, t))
  end
  if next_change then
    add_text(views, "it next changes " .. moment.format(next_change))
  end
end

local function add_page(views, target, page, t)
  if not week.is_open(page.during, t) then
    add_text(views, "it takes no part now")
    return
  end
  if page.sources[1] then
    add_followed(views, target, page, t)
  end
  local own, key = week.own_value(page)
  if own ~= nil and page.sources[1] then
    add_text(views, ("with no followed value, its %s applies:"):format(key))
  end
  if own ~= nil then
    add_scheduled(views, target, own, t)
  end
end

local function heading(page, has_turns)
  local parts = { page.name and "page " .. page.name or "the sign's own page" }
  if has_turns then
    table.insert(parts, ("for %g s"):format(page.duration))
  end
  if page.hours then
    table.insert(parts, describe_hours(page.hours))
  end
  return "\n" .. table.concat(parts, ", ")
end

---@param entry signctl.Entry
---@param target signctl.Target
---@param t integer
---@return signctl.View[] views to be printed one after another
return function(entry, target, t)
  local views = {}
  add_text(views, ("%s on %s"):format(entry.name, moment.format(t)))
  local is_open, changes_at = week.is_open(entry.during, t)
  if not is_open then
    local ending = changes_at < math.huge and "until " .. moment.format(changes_at) or "for good"
    add_text(views, ("it is dark %s: its hours are %s"):format(ending, describe_hours(entry.hours)))
    return views
  elseif entry.hours then
    add_text(views, "its hours are " .. describe_hours(entry.hours))
  end
  if not entry.pages then
    add_text(views, "it has no schedule, source or page, so it is blank until a request comes")
  end
  for _, page in ipairs(entry.pages or {}) do
    add_text(views, heading(page, entry.pages[2] ~= nil))
    add_page(views, target, page, t)
  end
  return views
end
