-- Whose turn it is among a sign's pages. There is no I/O here, and no clock.
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"

---Something that takes turns.
---@class signctl.RotatingPage
---@field key string
---@field name? string none for the sign's own page
---@field layers sign.Layers
---@field duration number
---@field during? sign.Schedule
---@field reading? {key: string, seconds: number} how long its last plan takes to read

---@class signctl.Turns
---@field private reading_time fun(plan: sign.Plan): number
---@field private pages signctl.RotatingPage[] as they were when that page was last among them
---@field private index integer the place there of the page whose turn it is; 0 before the first
---@field private began_at? number none if the turn is to begin again
---@field private showing? sign.Showing what it has given last
---@field private read_at number when that has been read once
local Turns = {}
Turns.__index = Turns

---@param reading_time fun(plan: sign.Plan): number 0 for what stands still
---@return signctl.Turns
function Turns.new(reading_time)
  return setmetatable(
    { reading_time = reading_time, pages = {}, index = 0, read_at = -math.huge },
    Turns
  )
end

---Something else has been on the sign, so the page gets its whole turn afterwards.
function Turns:interrupt()
  self.began_at = nil
end

---@param during? sign.Schedule
---@param wall integer
---@return boolean is_open
---@return number ends the wall time at which that may change
function Turns.is_open(during, wall)
  if not during then
    return true, math.huge
  end
  local span = evaluate.at(during, wall)
  return span.value ~= nil, span.ends
end

local function is_empty(value)
  if getmetatable(value) ~= core.Message then
    return value == nil or value == ""
  end
  for _, part in ipairs(value) do
    if part ~= "" then
      return false
    end
  end
  return true
end

-- `next_change` gathers when any page that was looked at may change.
local function look_at(page, moment, next_change)
  local is_open, ends = Turns.is_open(page.during, moment.wall)
  next_change.ends = math.min(next_change.ends, ends)
  if not is_open then
    return nil
  end
  local showing = page.layers:choose(moment.now, moment.resolve, moment.wall)
  next_change.ends = math.min(next_change.ends, showing.ends)
  next_change.due = math.min(next_change.due, showing.due)
  showing.page = page
  return not is_empty(showing.value) and showing or nil
end

local function start_reading(self, showing, now)
  local page, plan = showing.page, showing.plan
  if not (page.reading and page.reading.key == plan.key) then
    page.reading = { key = plan.key, seconds = self.reading_time(plan) }
  end
  self.showing = showing
  self.read_at = now + page.reading.seconds
end

local function begin_turn(self, pages, index, showing, now)
  self.pages = pages
  self.index = index
  self.began_at = now
  start_reading(self, showing, now)
  return showing
end

-- To send a new value would start its scroll again, so that waits until the old one has been read.
local function go_on(self, showing, now)
  if showing.plan.key == self.showing.plan.key then
    return showing
  elseif now >= self.read_at then
    start_reading(self, showing, now)
    return showing
  end
  local held = self.showing
  return {
    layer = held.layer,
    is_fallback = held.is_fallback,
    plan = held.plan,
    value = held.value,
    page = showing.page,
  }
end

local function ends_at(self)
  return self.began_at + self.pages[self.index].duration
end

-- Returns the place of the page whose turn it is, and true. If that has gone, it returns the place
-- of the nearest before it that is left.
local function find_current(self, pages)
  if pages == self.pages then
    return self.index, self.index > 0
  end
  local place_of = {}
  for place, page in ipairs(pages) do
    place_of[page.key] = place
  end
  for index = self.index, 1, -1 do
    local place = place_of[self.pages[index].key]
    if place and index == self.index then
      self.pages = pages
      self.index = place
      return place, true
    elseif place then
      return place, false
    end
  end
  return 0, false
end

local function choose_showing(self, pages, moment, next_change)
  local now = moment.now
  local index, is_there = find_current(self, pages)
  local current = is_there and look_at(pages[index], moment, next_change)
  if current and not self.began_at then
    return begin_turn(self, pages, index, current, now)
  elseif current and now < math.max(ends_at(self), self.read_at) then
    return go_on(self, current, now)
  end
  for step = 1, is_there and #pages - 1 or #pages do
    local other = (index + step - 1) % #pages + 1
    local showing = look_at(pages[other], moment, next_change)
    if showing then
      return begin_turn(self, pages, other, showing, now)
    end
  end
  if not current then
    self.began_at = nil
    return nil
  end
  return go_on(self, current, now) -- a lone page stays until another has something
end

---@param pages signctl.RotatingPage[] another list whenever they have changed
---@param moment {now: number, wall: integer, resolve: fun(layer?: sign.Layer): sign.Showing}
---@return sign.Showing
function Turns:choose(pages, moment)
  local next_change = { ends = math.huge, due = math.huge }
  local showing = choose_showing(self, pages, moment, next_change) or moment.resolve(nil)
  showing.ends = next_change.ends
  showing.due = next_change.due
  for _, due in ipairs(showing.page and { self.read_at, ends_at(self) } or {}) do
    if due > moment.now then
      showing.due = math.min(showing.due, due)
    end
  end
  return showing
end

return Turns
