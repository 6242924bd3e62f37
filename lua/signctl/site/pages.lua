-- The pages of one sign, which show whenever no alert or set value does: those of the file of signs,
-- and then those that requests have pushed.
local Layers = require "sign.schedule.layers"
local Page = require "signctl.site.page"
local Turns = require "signctl.site.turns"

local NONE = {}

---@class signctl.Pages: sign.Chooser
---@field private listed signctl.Page[] from the file
---@field private pushed signctl.RotatingPage[] in order of arrival, each with one layer
---@field private order? signctl.RotatingPage[] all of them, until they change
---@field private turns? signctl.Turns
---@field private during? sign.Schedule
---@field private output signctl.Output
---@field private readers signctl.Readers
---@field private listener signctl.SourceListener
local Pages = {}
Pages.__index = Pages

---@param readers signctl.Readers
---@param listener signctl.SourceListener
---@return signctl.Pages
function Pages.new(readers, listener)
  return setmetatable(
    { listed = NONE, pushed = NONE, readers = readers, listener = listener },
    Pages
  )
end

function Pages:close()
  for _, page in ipairs(self.listed) do
    page:close()
  end
end

---@param entry signctl.Entry
---@param output signctl.Output
function Pages:configure(entry, output)
  local earlier = { histories = {}, sources = {} }
  local by_key = {}
  for _, page in ipairs(self.listed) do
    by_key[page.key] = page
    if page.following then
      page.following:record_sources(earlier)
    end
  end
  if output ~= self.output then -- what was being read was encoded for another sign
    self:interrupt()
  end
  self.during = entry.during
  self.output = output
  self.order = nil
  self.listed = entry.pages and {} or NONE
  for index, spec in ipairs(entry.pages or NONE) do
    self.listed[index] = by_key[spec.key] or Page.new(self.readers, self.listener)
    self.listed[index]:configure(spec, output, earlier)
    by_key[spec.key] = nil
  end
  for _, page in pairs(by_key) do
    page:close()
  end
end

local function keep_pushed(self, is_kept)
  local kept = {}
  for _, page in ipairs(self.pushed) do
    if is_kept(page) then
      table.insert(kept, page)
    end
  end
  if #kept < #self.pushed then
    self.pushed = kept
    self.order = nil
  end
end

---Drops the pushed pages that are over.
---@param now number
---@return sign.Layer[] layers of the others, in order of arrival
function Pages:pushed_layers(now)
  if not self.pushed[1] then
    return NONE
  end
  local layers = {}
  keep_pushed(self, function(page)
    local layer = page.layers:current(now)
    layers[#layers + 1] = layer
    return layer
  end)
  return layers
end

---A page that is replaced keeps its place.
---@param name string
---@param layer sign.Layer
---@param duration number
function Pages:push(name, layer, duration)
  local found
  for _, page in ipairs(self.pushed) do
    if page.key == name then
      found = page
    end
  end
  if not found then
    found = { key = name, name = name, layers = Layers.new() }
    if self.pushed == NONE then -- which is shared
      self.pushed = {}
    end
    self.order = nil
    table.insert(self.pushed, found)
  end
  found.duration = duration
  found.layers:remove(layer.name)
  found.layers:put(layer)
end

---@param name string
function Pages:withdraw(name)
  keep_pushed(self, function(page)
    return page.key ~= name
  end)
end

-- A pushed page stands in for the file's page of the same name.
local function in_order(self)
  local order, place_of = {}, {}
  for _, list in ipairs { self.listed, self.pushed } do
    for _, page in ipairs(list) do
      place_of[page.key] = place_of[page.key] or #order + 1
      order[place_of[page.key]] = page
    end
  end
  return order
end

local function choose_page(self, now, resolve, wall)
  local first = self.listed[1]
  self:pushed_layers(now) -- drops those that are over
  local takes_turns = self.pushed[1] or self.listed[2] or (first and first.name)
  if not takes_turns then
    self.turns = nil
    if not first then
      return resolve(nil)
    end
    return first.layers:choose(now, resolve, wall)
  end
  self.order = self.order or in_order(self)
  self.turns = self.turns
    or Turns.new(function(plan)
      return self.output:reading_time(plan)
    end)
  return self.turns:choose(self.order, { now = now, wall = wall, resolve = resolve })
end

function Pages:choose(now, resolve, wall)
  for _, page in ipairs(self.listed) do
    if page.following then
      page.following:catch_up(now)
    end
  end
  local is_open, ends = Turns.is_open(self.during, wall)
  local showing
  if is_open then
    showing = choose_page(self, now, resolve, wall)
  else
    self:interrupt()
    showing = resolve(nil)
  end
  showing.ends = math.min(showing.ends, ends)
  return showing
end

---Something else is on the sign.
function Pages:interrupt()
  if self.turns then
    self.turns:interrupt()
  end
end

function Pages:problem()
  for _, page in ipairs(self.listed) do
    local problem = page.layers:problem()
    if problem then
      return problem
    end
  end
  return nil
end

local function first_following(self, method, now)
  for _, page in ipairs(self.listed) do
    local result = page.following and page.following[method](page.following, now)
    if result then
      return result
    end
  end
  return nil
end

---@param now number
---@return sign.Problem? problem that of a followed source
function Pages:source_problem(now)
  return first_following(self, "problem", now)
end

---@param now number
---@return string?
function Pages:warning(now)
  return first_following(self, "warning", now)
end

---@return boolean? whether the sources of some page have all given a value
function Pages:has_value()
  return first_following(self, "is_complete")
end

---@return boolean
function Pages:has_functions()
  for _, page in ipairs(self.listed) do
    if page:has_functions() then
      return true
    end
  end
  return false
end

---Has the sources read, if that is due.
---@param now number
---@return number due when to call it again
---@return string[] warnings that are new
function Pages:update(now)
  local due = math.huge
  local warnings = self.listed[1] and {} or NONE
  for _, page in ipairs(self.listed) do
    if page.following then
      due = math.min(due, page.following:update(now))
      page.following:take_warnings(now, warnings)
    end
  end
  return due, warnings
end

---@param convert fun(moment: number): number
---@return table<string, signctl.SavedPage>? saved by the page's key
function Pages:snapshot(convert)
  local saved = {}
  for _, page in ipairs(self.listed) do
    saved[page.key] = page:snapshot(convert)
  end
  return next(saved) and saved
end

---@param saved table<string, signctl.SavedPage>
---@param convert fun(time: number): number
function Pages:restore(saved, convert)
  local histories = {}
  for _, page in pairs(saved) do
    for name, history in pairs(page.followed or NONE) do
      histories[name] = history
    end
  end
  for _, page in ipairs(self.listed) do
    page:restore(saved[page.key] or NONE, histories, convert)
  end
end

return Pages
