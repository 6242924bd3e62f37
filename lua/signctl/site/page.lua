-- One page from the file of signs, as three layers: the value from its sources, its fallback, and
-- its schedule.
local Following = require "signctl.site.following"
local is_same = require "signctl.config.is_same"
local Layer = require "sign.schedule.layer"
local Layers = require "sign.schedule.layers"
local saved_value = require "signctl.site.saved_value"

local PRIORITIES = { fallback = 2, schedule = 1 }
local TAGS = { fallback = { kind = "fallback" }, schedule = { kind = "schedule" } }

---@class signctl.SavedPage
---@field followed? table<string, signctl.History> by the source's name
---@field since? number when the followed value came first, if it has been repeated
---@field functions? table<string, table> the last values of the schedule's, each with `at`

---@class signctl.Page: signctl.RotatingPage
---@field spec signctl.PageSpec
---@field following? signctl.Following if it has sources
---@field private readers signctl.Readers
---@field private listener signctl.SourceListener
local Page = {}
Page.__index = Page

---@param readers signctl.Readers
---@param listener signctl.SourceListener
---@return signctl.Page
function Page.new(readers, listener)
  return setmetatable({ layers = Layers.new(), readers = readers, listener = listener }, Page)
end

local function put(self, name, value)
  if value == nil then
    self.layers:remove(name)
    return
  end
  self.layers:put(Layer.new {
    name = name,
    priority = PRIORITIES[name],
    value = value,
    follows_clock = name == "schedule",
    function_options = self.spec.function_options,
    tag = TAGS[name],
  })
end

function Page:close()
  if self.following then
    self.following:close()
    self.following = nil
  end
  self.layers:remove("source")
end

---@param spec signctl.PageSpec
---@param output signctl.Output
---@param earlier signctl.EarlierSources
function Page:configure(spec, output, earlier)
  if not (self.spec and is_same(spec.fallback, self.spec.fallback)) then
    self.layers:remove("fallback")
    local schedule = self.layers:get("schedule")
    if schedule then
      schedule:restart_fallbacks()
    end
  end
  self.spec = spec
  self.key = spec.key
  self.name = spec.name
  self.duration = spec.duration
  self.during = spec.during
  self.reading = nil -- this may be a narrower sign
  put(self, "fallback", spec.sources[1] and spec.fallback)
  put(self, "schedule", spec.schedule)
  if spec.sources[1] then
    self.following = self.following or Following.new(self.layers, self.readers, self.listener)
    self.following:configure(spec, output, earlier)
  else
    self:close()
  end
end

---@return boolean whether its schedule has called one
function Page:has_functions()
  local schedule = self.layers:get("schedule")
  return schedule ~= nil and next(schedule:function_values()) ~= nil
end

local function save_functions(self, convert)
  local schedule = self.layers:get("schedule")
  local functions = {}
  for name, polled in pairs(schedule and schedule:function_values() or {}) do
    functions[name] = saved_value.save(polled.value)
    if functions[name] then
      functions[name].at = convert(polled.received_at)
    end
  end
  return next(functions) and functions
end

---@param convert fun(moment: number): number
---@return signctl.SavedPage?
function Page:snapshot(convert)
  local saved = { functions = save_functions(self, convert) }
  if self.following then
    saved.followed, saved.since = self.following:snapshot(convert)
  end
  return next(saved) and saved
end

---@param saved signctl.SavedPage
---@param of_sign table<string, signctl.History> for a source that has moved here from another page
---@param convert fun(time: number): number
function Page:restore(saved, of_sign, convert)
  if self.following then
    self.following:restore(function(name)
      return saved.followed and saved.followed[name] or of_sign[name]
    end, saved.since, convert)
  end
  local schedule = self.layers:get("schedule")
  if not schedule then
    return
  end
  for name, given in pairs(saved.functions or {}) do
    schedule:restore_function(name, saved_value.restore(given), convert(given.at))
  end
end

return Page
