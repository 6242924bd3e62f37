-- Whose turn it is among a sign's pages. There is no I/O here, and no clock.
local evaluate = require "sign.schedule.evaluate"

---Something that takes turns.
---@class signctl.Turn
---@field key string
---@field name? string none for the sign's own page
---@field layers sign.Layers
---@field duration number
---@field during? sign.Schedule
---@field reading? {key: string, seconds: number} how long its last plan takes to read

---@class signctl.Turns
---@field private reading_time fun(plan: sign.Plan): number
---@field private key? string of the page whose turn it is
---@field private index integer its place when that began
---@field private ends_at? number none if the turn is to begin again
---@field private showing? sign.Showing what it has given last
---@field private read_at number when that has been read once
local Turns = {}
Turns.__index = Turns

---@param reading_time fun(plan: sign.Plan): number 0 for what stands still
---@return signctl.Turns
function Turns.new(reading_time)
  return setmetatable({ reading_time = reading_time, index = 0, read_at = -math.huge }, Turns)
end

---Something else has been on the sign, so the page gets its whole turn afterwards.
function Turns:interrupt()
  self.ends_at = nil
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
  return showing.layer and showing
end

local function start_reading(self, showing, now)
  local page, plan = showing.page, showing.plan
  if not (page.reading and page.reading.key == plan.key) then
    page.reading = { key = plan.key, seconds = self.reading_time(plan) }
  end
  self.showing = showing
  self.read_at = now + page.reading.seconds
end

local function begin_turn(self, index, showing, now)
  self.key = showing.page.key
  self.index = index
  self.ends_at = now + showing.page.duration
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
  return { layer = held.layer, plan = held.plan, value = held.value, page = held.page }
end

-- A page that has gone leaves its place to the one after it.
local function find_current(self, pages)
  if pages[self.index] and pages[self.index].key == self.key then
    return self.index, true
  end
  for index, page in ipairs(pages) do
    if page.key == self.key then
      return index, true
    end
  end
  return math.max(0, math.min(self.index - 1, #pages)), false
end

local function choose_showing(self, pages, moment, next_change)
  local now = moment.now
  local index, is_there = find_current(self, pages)
  local current = is_there and look_at(pages[index], moment, next_change)
  if current and not self.ends_at then
    return begin_turn(self, index, current, now)
  elseif current and now < math.max(self.ends_at, self.read_at) then
    return go_on(self, current, now)
  end
  for step = 1, is_there and #pages - 1 or #pages do
    local other = (index + step - 1) % #pages + 1
    local showing = look_at(pages[other], moment, next_change)
    if showing then
      return begin_turn(self, other, showing, now)
    end
  end
  if not current then
    self.ends_at = nil
    return nil
  end
  return go_on(self, current, now) -- a lone page stays until another has something
end

---@param pages signctl.Turn[]
---@param moment {now: number, wall: integer, resolve: fun(layer?: sign.Layer): sign.Showing}
---@return sign.Showing
function Turns:choose(pages, moment)
  local next_change = { ends = math.huge, due = math.huge }
  local showing = choose_showing(self, pages, moment, next_change) or moment.resolve(nil)
  showing.ends = next_change.ends
  showing.due = next_change.due
  for _, due in ipairs(showing.page and { self.read_at, self.ends_at } or {}) do
    if due > moment.now then
      showing.due = math.min(showing.due, due)
    end
  end
  return showing
end

return Turns
