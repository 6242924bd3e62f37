-- The sources that one page follows, and the layer that their values give it.
local excerpt = require "signctl.site.excerpt"
local is_same = require "signctl.config.is_same"
local Layer = require "sign.schedule.layer"
local payload = require "signctl.site.payload"
local runtime = require "sign.runtime"
local Source = require "signctl.site.source"

local unpack = rawget(table, "unpack") or rawget(_G, "unpack")

local PRIORITY = 3 -- above the page's fallback and its schedule
local HISTORY = { "shown", "good", "latest" } -- oldest first

---A source's payloads. One that is left out is the same as the one before.
---@alias signctl.History {shown: signctl.Payload?, good: signctl.Payload?, latest: signctl.Payload?, is_retained: boolean?}

---@class signctl.SourceListener
---@field on_source fun(self, is_complete: boolean) a source has a new payload or problem; it is complete once each of its page's sources has a value

---@class signctl.Following
---@field sources signctl.Source[]
---@field private layers sign.Layers the page's
---@field private readers signctl.Readers
---@field private listener signctl.SourceListener
---@field private page signctl.PageSpec
---@field private output signctl.Output
---@field private shown? signctl.Payload[] of each source, for the layer that they gave
---@field private refusal? sign.Problem of `format` or of the sign, for the last values
---@field private expires_at number when those must be put together again
local Following = {}
Following.__index = Following

---@param layers sign.Layers
---@param readers signctl.Readers
---@param listener signctl.SourceListener
---@return signctl.Following
function Following.new(layers, readers, listener)
  return setmetatable({
    layers = layers,
    readers = readers,
    listener = listener,
    sources = {},
    expires_at = math.huge,
  }, Following)
end

---@param text string
---@param spec signctl.SourceSpec
---@return any value
---@return string? message
---@return sign.Code? code
---@return signctl.Lack? lack
function Following:read(text, spec)
  local use = "sign"
  if self.page.is_template then
    use = "template"
  elseif self.page.format then
    use = "function"
  end
  return payload.read(text, spec, use, self.output.device)
end

local function apply_format(format, payloads)
  local values = {}
  for index, given in ipairs(payloads) do
    values[index] = given.value
  end
  if not format then
    return type(values[1]) == "boolean" and tostring(values[1]) or values[1]
  end
  local finished, value, message = pcall(format, unpack(values, 1, #payloads))
  if not finished then
    return nil, "format failed: " .. tostring(value), "invalid"
  elseif not value then
    return nil, "format gave no value" .. (message and ": " .. tostring(message) or ""), "invalid"
  end
  return value
end

-- A value that is only repeated keeps its start, so that a rotation or a timer goes on.
local function start_of(self, payloads, now)
  local earlier = self.layers:get("source")
  local is_repeated = earlier ~= nil and self.shown ~= nil
  local since
  for index, given in ipairs(payloads) do
    if is_repeated and self.shown[index].text ~= given.text then
      is_repeated = false
    end
    if not given.is_default then
      since = math.max(since or given.at, given.at)
    end
  end
  since = since or now
  if is_repeated and since < earlier:ends_at() then
    return earlier.since or since
  end
  return since
end

local function put_layer(self, payloads, now)
  local value, message, code = apply_format(self.page.format, payloads)
  local checked
  if value then
    checked, message, code = self.output:check(value)
  end
  if not checked then
    self.refusal = Source.problem_of(self.refusal, message, code)
    return
  end
  self.layers:put(Layer.new {
    name = "source",
    priority = PRIORITY,
    value = value,
    plan = checked.plan,
    since = start_of(self, payloads, now),
    ends = self.expires_at,
    function_options = self.page.function_options,
    tag = { kind = "source", warning = checked.warning },
  })
  self.shown = payloads
  self.refusal = nil
  local fallback = self.layers:get("fallback")
  if fallback then
    fallback:restart()
  end
end

local function withdraw(self)
  self.layers:remove("source")
  self.shown = nil
  self.refusal = nil
  self.expires_at = math.huge
end

-- There is a value only while each source has one, or a default.
local function combine(self, now)
  local payloads = {}
  self.expires_at = math.huge
  for index, source in ipairs(self.sources) do
    payloads[index] = source:current(now)
    if not payloads[index] then
      withdraw(self)
      return
    elseif not payloads[index].is_default then
      self.expires_at = math.min(self.expires_at, source:stale_at())
    end
  end
  put_layer(self, payloads, now)
end

---@return boolean whether each source has given a value that is not stale, or said that it has none
function Following:is_complete()
  local now = runtime.now()
  for _, source in ipairs(self.sources) do
    if not source.good or now >= source:stale_at() then
      return false
    end
  end
  return not self.refusal
end

---@param has_news boolean a source has another value now
function Following:on_source(has_news)
  if self.sources[2] then -- many may change at once, so the next `update` combines them
    if has_news then
      self.expires_at = -math.huge
    end
    self.listener:on_source(false)
    return
  elseif has_news then
    combine(self, runtime.now())
  end
  self.listener:on_source(self:is_complete())
end

---Brings its layer up to date with what the sources have given, and with the time.
---@param now number
function Following:catch_up(now)
  if now >= self.expires_at then
    combine(self, now)
    self.listener:on_source(self:is_complete())
  end
end

---Has the sources read, if that is due.
---@param now number
---@return number due when to call it again
function Following:update(now)
  local due = math.huge
  for _, source in ipairs(self.sources) do
    due = math.min(due, source:update(now))
  end
  self:catch_up(now)
  return due
end

local function first_of(self, method, now)
  for _, source in ipairs(self.sources) do
    local result = method(source, now)
    if result then
      return result
    end
  end
  return nil
end

---@param now number
---@return sign.Problem?
function Following:problem(now)
  return first_of(self, Source.problem, now) or self.refusal
end

---@param now number
---@return string?
function Following:warning(now)
  return first_of(self, Source.warning, now)
end

---@param now number
---@param warnings string[] gets those that have not been taken before
function Following:take_warnings(now, warnings)
  for _, source in ipairs(self.sources) do
    warnings[#warnings + 1] = source:take_warning(now)
  end
end

local function copy_of(given, spec, convert)
  return {
    text = given.text,
    at = convert(given.at),
    is_excerpt = given.is_excerpt,
    excerpt = excerpt(given, spec),
  }
end

---@param convert fun(moment: number): number
---@return table<string, signctl.History>? histories by the source's name
---@return number? since when the value came first, if that matters
function Following:snapshot(convert)
  local histories = {}
  for index, source in ipairs(self.sources) do
    local payloads = { self.shown and self.shown[index], source.good, source.latest }
    ---@type table<string, any>
    local history = { is_retained = source.is_retained }
    local before
    for place, key in ipairs(HISTORY) do
      local given = payloads[place]
      if given and given ~= before and not given.is_default then
        history[key] = copy_of(given, source.spec, convert)
      end
      before = given
    end
    histories[source.spec.name] = next(history) and history
  end
  local layer = self.layers:get("source")
  local since
  if layer and not layer.plan then -- a fixed plan does not depend on its start
    since = convert(layer.since)
  end
  return next(histories) and histories, since
end

-- The payloads come again in their order, so that another `format` or another sign judges each.
local function replay(self, history_of, convert)
  local now = runtime.now()
  withdraw(self)
  for _, key in ipairs(HISTORY) do
    local has_news = key == "latest" and not self.shown and not self.refusal -- from defaults
    for _, source in ipairs(self.sources) do
      local history = history_of(source.spec.name) or {}
      source.is_retained = history.is_retained
      local given = history[key]
      if given then
        local at = math.min(convert(given.at), now)
        local is_news = source:take(given.text, at, given.is_excerpt)
        has_news = has_news or is_news
      end
    end
    if has_news then
      combine(self, now)
    end
  end
end

---@param history_of fun(name: string): signctl.History?
---@param since? number
---@param convert fun(time: number): number
function Following:restore(history_of, since, convert)
  replay(self, history_of, convert)
  local layer = self.layers:get("source")
  if layer and since then
    layer:backdate(convert(since))
  end
  self.listener:on_source(self:is_complete())
end

function Following:close()
  for _, source in ipairs(self.sources) do
    self.readers:leave(source)
  end
end

local function unchanged(moment)
  return moment
end

---What a sign's sources had before a reload, by their names.
---@class signctl.EarlierSources
---@field histories table<string, signctl.History>
---@field sources table<string, signctl.Source>

---@param earlier signctl.EarlierSources gets what these sources have
function Following:record_sources(earlier)
  for name, history in pairs(self:snapshot(unchanged) or {}) do
    earlier.histories[name] = history
  end
  for _, source in ipairs(self.sources) do
    earlier.sources[source.spec.name] = source
  end
end

---@param page signctl.PageSpec
---@param output signctl.Output
---@param of_sign signctl.EarlierSources for a source that has moved here from another page
function Following:configure(page, output, of_sign)
  local own = { histories = {}, sources = {} }
  local shown = self.shown
  local refusal = self.refusal
  local layer = self.layers:get("source")
  self:record_sources(own)
  self:close()
  self.page = page
  self.output = output
  self.sources = {}
  for index, spec in ipairs(page.sources) do
    self.sources[index] = Source.new(spec, self)
    self.sources[index]:join(self.readers)
  end
  replay(self, function(name)
    return own.histories[name] or of_sign.histories[name]
  end, unchanged)
  for _, source in ipairs(self.sources) do
    source:inherit(own.sources[source.spec.name] or of_sign.sources[source.spec.name])
  end
  if self.refusal then
    self.refusal = Source.problem_of(refusal, self.refusal.message, self.refusal.code)
  end
  if layer and self.shown and is_same(shown, self.shown) then
    self.layers:get("source"):take_timing(layer)
  end
end

return Following
