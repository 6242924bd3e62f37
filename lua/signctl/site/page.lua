-- What the file of signs gives a sign to show, as three layers: the value from its sources, its
-- fallback, and its schedule.
local is_same = require "signctl.config.is_same"
local Layer = require "sign.schedule.layer"
local Layers = require "sign.schedule.layers"
local payload = require "signctl.site.payload"
local runtime = require "sign.runtime"
local saved_value = require "signctl.site.saved_value"
local Source = require "signctl.site.source"

local PRIORITIES = { source = 3, fallback = 2, schedule = 1 }
local TAGS = { fallback = { kind = "fallback" }, schedule = { kind = "schedule" } }
local HISTORY = { "shown", "good", "latest" } -- oldest first

---A source's payloads. One that is left out is the same as the one before.
---@alias signctl.History {shown: signctl.Payload?, good: signctl.Payload?, latest: signctl.Payload?, is_retained: boolean?}

---@class signctl.SavedPage
---@field followed? table<string, signctl.History> by the source's name
---@field since? number when the followed value came first, if it has been repeated
---@field functions? table<string, table> the last values of the schedule's, each with `at`

---@class signctl.PageListener
---@field on_source fun(self, has_value: boolean) a source has spoken

---@class signctl.Page
---@field layers sign.Layers
---@field private readers signctl.Readers
---@field private listener signctl.PageListener
---@field private content signctl.Content
---@field private output signctl.Output
---@field private sources signctl.Source[]
---@field private shown? signctl.Payload[] of each source, for the layer that they gave
---@field private refusal? sign.Problem of `format` or of the sign, for the last values
---@field private expires_at number when one of those is stale
local Page = {}
Page.__index = Page

---@param readers signctl.Readers
---@param listener signctl.PageListener
---@return signctl.Page
function Page.new(readers, listener)
  return setmetatable({
    layers = Layers.new(),
    readers = readers,
    listener = listener,
    sources = {},
    expires_at = math.huge,
  }, Page)
end

local function put(self, name, options)
  options.name = name
  options.priority = PRIORITIES[name]
  options.source_options = self.content.function_options
  options.tag = options.tag or TAGS[name]
  self.layers:put(Layer.new(options))
end

---@param text string
---@param spec signctl.SourceSpec
---@return any value
---@return string? message
---@return sign.Code? code
function Page:read(text, spec)
  return payload.read(text, spec, not self.content.format and self.output.device or nil)
end

local function apply_format(format, payloads)
  if not format then
    return payloads[1].value
  end
  local finished, value, message = pcall(format, payloads[1].value)
  if not finished then
    return nil, "format failed: " .. tostring(value), "invalid"
  elseif not value then
    return nil, "format gave no value" .. (message and ": " .. tostring(message) or ""), "invalid"
  end
  return value
end

-- A value that is only repeated keeps its start, so that a rotation or a timer goes on.
local function start_of(self, payloads)
  local earlier = self.layers:get("source")
  local is_repeated, since = earlier and self.shown, -math.huge
  for index, given in ipairs(payloads) do
    is_repeated = is_repeated and self.shown[index].text == given.text
    since = math.max(since, given.at)
  end
  return is_repeated and since < earlier:ends_at() and earlier.since or since
end

local function show(self, payloads, stale_at)
  local value, message, code = apply_format(self.content.format, payloads)
  local checked
  if value then
    checked, message, code = self.output:check(value)
  end
  if not checked then
    self.refusal = Source.problem_of(self.refusal, message, code)
    return
  end
  local since = start_of(self, payloads)
  local tag = { kind = "source", warning = checked.warning }
  put(
    self,
    "source",
    { value = value, plan = checked.plan, since = since, ends = stale_at, tag = tag }
  )
  self.shown = payloads
  self.refusal = nil
  local fallback = self.layers:get("fallback")
  if fallback then
    fallback:restart()
  end
end

-- There is a value only while each source has one.
local function combine(self, now)
  local payloads, stale_at = {}, math.huge
  for index, source in ipairs(self.sources) do
    payloads[index] = source:current(now)
    if not payloads[index] then
      self.layers:remove("source")
      self.shown = nil
      self.refusal = nil
      self.expires_at = math.huge
      return
    end
    stale_at = math.min(stale_at, source:stale_at())
  end
  self.expires_at = stale_at
  show(self, payloads, stale_at)
end

---@return boolean
function Page:has_value()
  return self.shown ~= nil
end

---@return boolean whether its schedule has called one
function Page:has_functions()
  local schedule = self.layers:get("schedule")
  return schedule ~= nil and next(schedule:function_values()) ~= nil
end

---@param has_news boolean a source has a new good value
function Page:on_source(has_news)
  if has_news then
    combine(self, runtime.now())
  end
  self.listener:on_source(self:has_value())
end

---Has the sources read, if that is due.
---@param now number
---@return number due when to call it again
function Page:update(now)
  local due = math.huge
  for _, source in ipairs(self.sources) do
    due = math.min(due, source:update(now))
  end
  if now >= self.expires_at then
    combine(self, now)
  end
  return due
end

---@param now number
---@return sign.Problem?
function Page:problem(now)
  for _, source in ipairs(self.sources) do
    local problem = source:problem(now)
    if problem then
      return problem
    end
  end
  return self.refusal
end

---@param now number
---@return string?
function Page:warning(now)
  for _, source in ipairs(self.sources) do
    local warning = source:warning(now)
    if warning then
      return warning
    end
  end
  return nil
end

---@param now number
---@return string? warning one that has not been taken before
function Page:take_warning(now)
  for _, source in ipairs(self.sources) do
    local warning = source:take_warning(now)
    if warning then
      return warning
    end
  end
  return nil
end

---@return sign.Problem?
function Page:function_problem()
  return self.layers:problem()
end

local function save_history(self, convert)
  local followed = {}
  for index, source in ipairs(self.sources) do
    local payloads = { self.shown and self.shown[index], source.good, source.latest }
    local history, before = { is_retained = source.is_retained }, nil
    for place, key in ipairs(HISTORY) do
      local given = payloads[place]
      if given and given ~= before then
        history[key] = { text = given.text, at = convert(given.at) }
      end
      before = given
    end
    followed[source.spec.name] = next(history) and history
  end
  return next(followed) and followed
end

local function save_functions(self, convert)
  local schedule, functions = self.layers:get("schedule"), {}
  for name, source in pairs(schedule and schedule:function_values() or {}) do
    functions[name] = saved_value.save(source.value)
    if functions[name] then
      functions[name].at = convert(source.received_at)
    end
  end
  return next(functions) and functions
end

---@param convert fun(moment: number): number
---@return signctl.SavedPage?
function Page:snapshot(convert)
  local layer = self.layers:get("source")
  local saved =
    { followed = save_history(self, convert), functions = save_functions(self, convert) }
  if layer and not layer.plan then
    saved.since = convert(layer.since)
  end
  return next(saved) and saved
end

-- The payloads come again in their order, so that another `format` or another sign judges each.
local function replay(self, followed, convert)
  local now = runtime.now()
  self.shown = nil
  self.refusal = nil
  self.expires_at = math.huge
  self.layers:remove("source")
  for _, source in ipairs(self.sources) do
    source.is_retained = (followed[source.spec.name] or {}).is_retained
  end
  for _, key in ipairs(HISTORY) do
    local has_news = false
    for _, source in ipairs(self.sources) do
      local given = (followed[source.spec.name] or {})[key]
      if given and source:take(given.text, math.min(convert(given.at), now)) then
        has_news = true
      end
    end
    if has_news then
      combine(self, now)
    end
  end
end

---@param saved signctl.SavedPage
---@param convert fun(time: number): number
function Page:restore(saved, convert)
  replay(self, saved.followed or {}, convert)
  local layer = self.layers:get("source")
  if layer and saved.since then
    layer.since = math.min(convert(saved.since), layer.since)
  end
  local schedule = self.layers:get("schedule")
  for name, given in pairs(schedule and saved.functions or {}) do
    schedule:restore_function(name, saved_value.restore(given), convert(given.at))
  end
  self.listener:on_source(self:has_value())
end

function Page:close()
  for _, source in ipairs(self.sources) do
    self.readers:leave(source)
  end
end

local function unchanged(moment)
  return moment
end

local function renew_sources(self)
  local earlier, shown, layer = {}, self.shown, self.layers:get("source")
  local refusal = self.refusal
  local followed = save_history(self, unchanged) or {}
  for _, source in ipairs(self.sources) do
    earlier[source.spec.name] = source
  end
  self:close()
  self.sources = {}
  for index, spec in ipairs(self.content.sources) do
    self.sources[index] = Source.new(spec, self)
    self.sources[index].reader = self.readers:join(self.sources[index])
  end
  replay(self, followed, unchanged)
  for _, source in ipairs(self.sources) do
    if earlier[source.spec.name] then
      source:inherit(earlier[source.spec.name])
    end
  end
  if self.refusal then
    self.refusal = Source.problem_of(refusal, self.refusal.message, self.refusal.code)
  end
  if layer and self.shown and is_same(shown, self.shown) then
    self.layers:get("source"):continue(layer)
  end
end

---@param content signctl.Content
---@param output signctl.Output
function Page:configure(content, output)
  local fallback = content.sources[1] and content.fallback
  local is_kept = self.content and is_same(content.fallback, self.content.fallback)
  if not (fallback and is_kept) then
    self.layers:remove("fallback")
  end
  local schedule = self.layers:get("schedule")
  if schedule and (fallback or not is_kept) then
    schedule:restart_fallbacks()
  end
  self.content = content
  self.output = output
  if fallback then
    put(self, "fallback", { value = fallback })
  end
  if content.schedule then
    put(self, "schedule", { value = content.schedule, follows_clock = true })
  else
    self.layers:remove("schedule")
  end
  renew_sources(self)
end

return Page
