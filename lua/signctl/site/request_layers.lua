-- The layers that requests put on one sign: its alerts, its set value and its pushed pages.
local content = require "signctl.config.content"
local core = require "sign.core"
local Layer = require "sign.schedule.layer"
local Planner = require "sign.schedule.planner"
local request = require "signctl.site.request"
local runtime = require "sign.runtime"
local Stopwatch = require "sign.schedule.stopwatch"

local MOST_ALERTS, MOST_PAGES = 16, 32
local SUM_DIGITS = 14
local SET_PRIORITY = -request.MOST_PRIORITY - 1

---@class signctl.SavedRequest
---@field request signctl.Request
---@field at? number when it was made, if that matters
---@field paused_at? number
---@field paused_for? number

---@class signctl.RequestLayers
---@field private runner sign.CoreRunner
---@field private pages signctl.Pages
---@field private output signctl.Output
---@field private alert_count integer of all that there have been
---@field private unshowable? signctl.SavedRequest the set value, if it was set for another kind of sign
local RequestLayers = {}
RequestLayers.__index = RequestLayers

---@param runner sign.CoreRunner
---@param pages signctl.Pages
---@param output signctl.Output
---@return signctl.RequestLayers
function RequestLayers.new(runner, pages, output)
  return setmetatable(
    { runner = runner, pages = pages, output = output, alert_count = 0 },
    RequestLayers
  )
end

-- Returns a new list, oldest first.
local function own_layers(self, now, kind)
  local found = {}
  for _, layers in ipairs { (self.runner:list(now)), (self.pages:pushed_layers(now)) } do
    for _, layer in ipairs(layers) do
      if layer.tag and (not kind or layer.tag.kind == kind) then
        table.insert(found, layer)
      end
    end
  end
  return found
end

---@return boolean
function RequestLayers:has_layers()
  local now = runtime.now()
  local has_alert_or_set = #self.runner:list(now) > 1 -- one layer is always there, for the pages
  return has_alert_or_set or self.pages:pushed_layers(now)[1] ~= nil
end

---@param showing sign.Showing
---@return boolean whether no alert or set value is in control
function RequestLayers.is_from_pages(showing)
  local kind = showing.layer and showing.layer.tag and showing.layer.tag.kind
  return kind ~= "alert" and kind ~= "set"
end

local function number_in(value)
  if type(value) == "string" then
    return tonumber(core.plain_numeral(value:match("^%s*(%S*)%s*$") or "") or "")
  end
  return type(value) == "number" and value or nil
end

-- Over the limit, the oldest of the lowest priority is dropped.
local function trim_alerts(self, now)
  local alerts = own_layers(self, now, "alert")
  if #alerts <= MOST_ALERTS then
    return
  end
  local lowest = alerts[1]
  for _, alert in ipairs(alerts) do
    if alert.priority < lowest.priority then
      lowest = alert
    end
  end
  self.runner:remove(lowest.name)
end

local function clear_set(self)
  self.unshowable = nil
  self.runner:remove("set")
end

local function remove(self, layer)
  if layer.tag.kind == "page" then
    self.pages:withdraw(layer.tag.request.page)
  else
    self.runner:remove(layer.name)
  end
end

local function has_room_for_page(self, name)
  local others = 0
  for _, layer in ipairs(self.pages:pushed_layers(runtime.now())) do
    if layer.tag.request.page ~= name then
      others = others + 1
    end
  end
  return others < MOST_PAGES
end

local function put(self, asked, since)
  if asked.page and not has_room_for_page(self, asked.page) then
    return nil, ("the sign has %d pages already: remove one first"):format(MOST_PAGES), "invalid"
  end
  local value, message, code = request.value(asked, self.output.entry)
  local checked
  if value then
    checked, message, code = self.output:check(value)
  end
  if not checked then
    return nil, message, code
  end
  local function new_layer(kind, name, priority)
    return Layer.new {
      name = name,
      priority = priority,
      value = value,
      plan = checked.plan,
      since = since,
      seconds = asked.seconds,
      tag = { kind = kind, request = asked, warning = checked.warning },
    }
  end
  local layer
  if asked.page then
    layer = new_layer("page", "set", SET_PRIORITY)
    self.pages:push(asked.page, layer, asked.duration or content.DEFAULT_DURATION)
  elseif asked.seconds then
    self.alert_count = self.alert_count + 1
    layer = new_layer("alert", "alert " .. self.alert_count, asked.priority or 0)
    self.runner:put(layer)
    trim_alerts(self, runtime.now())
  else
    layer = new_layer("set", "set", SET_PRIORITY)
    clear_set(self)
    self.runner:put(layer)
  end
  return layer
end

-- The highest timer among the alerts and the set value, or else one that a page shows, or else the
-- last among the pushed pages.
local function find_timer(self, now)
  local found
  for _, layer in ipairs((self.runner:list(now))) do
    local is_timer = layer.tag and request.is_timer(layer.tag.request)
    if is_timer and (not found or layer.priority >= found.priority) then
      found = layer
    end
  end
  local showing = self.runner:current()
  if found then
    return found
  elseif showing and showing.plan.is_timer and RequestLayers.is_from_pages(showing) then
    return showing.layer
  end
  for _, layer in ipairs(self.pages:pushed_layers(now)) do
    if request.is_timer(layer.tag.request) then
      found = layer
    end
  end
  return found
end

local function run_timer(self, is_running, now)
  local timer = find_timer(self, now)
  if not timer then
    return request.refuse_without_timer(self.output.entry)
  elseif is_running then
    timer:resume(now)
  else
    timer:pause(now)
  end
  return true
end

-- The last step may be out of date, and has not looked at the pages if something covered them.
local function look_at_pages(self)
  local watch = Stopwatch.new()
  watch:read()
  return Planner.new(self.output.device, self.output:runner_settings()):plan(self.pages, watch)
end

-- It is rounded, so that 0.1 and 0.2 make 0.3, and 100.1 less 100 is 0.1.
local function sum_of(first, second)
  local sum = first + second
  if first % 1 == 0 and second % 1 == 0 then
    return sum
  end
  local largest = math.max(math.abs(first), math.abs(second), 1)
  local decimals = math.max(0, SUM_DIGITS - math.ceil(math.log(largest) / math.log(10)))
  return tonumber(core.real_numeral(sum, "f", decimals))
end

local function add(self, amount, now)
  local shown = own_layers(self, now, "set")[1] or look_at_pages(self)
  local number = number_in(shown.value)
  if not number and shown.plan then -- markup may show a number too
    number = number_in(self.output:text_of(shown.plan))
  end
  local asked, message, code = request.check { text = sum_of(number or 0, amount) }
  if not asked then
    return nil, message, code
  end
  return put(self, asked, now)
end

---@param asked signctl.Request
---@param now number
---@return any accepted
---@return string? message
---@return sign.Code? code
function RequestLayers:apply(asked, now)
  if asked.pause or asked.resume then
    return run_timer(self, asked.resume, now)
  elseif asked.dismiss then
    for _, alert in ipairs(own_layers(self, now, "alert")) do
      self.runner:remove(alert.name)
    end
  elseif asked.add then
    return add(self, asked.add, now)
  elseif request.is_empty(asked) and asked.page then
    self.pages:withdraw(asked.page)
  elseif request.is_empty(asked) and not asked.seconds then
    clear_set(self)
  else
    return put(self, asked, now)
  end
  return true
end

-- When its alert or its countdown next ends, if that is still to come.
local function next_end(layer, now)
  local length = layer.tag.request.countdown
  if not length or layer.paused_at then
    return layer:ends_at()
  end
  local zero_at = layer.since
    + (layer.paused_for or 0)
    + (tonumber(length) or core.duration(length))
  return math.min(zero_at > now and zero_at or math.huge, layer:ends_at())
end

local function copy(saved, convert)
  return {
    request = saved.request,
    at = saved.at and convert(saved.at),
    paused_at = saved.paused_at and convert(saved.paused_at),
    paused_for = saved.paused_for,
  }
end

---@param convert fun(moment: number): number
---@param now number
---@return signctl.SavedRequest[] requests oldest first
---@return number expires_at
function RequestLayers:snapshot(convert, now)
  local list = {}
  local expires_at = math.huge
  if self.unshowable then
    table.insert(list, copy(self.unshowable, convert))
  end
  for _, layer in ipairs(own_layers(self, now)) do
    local asked = layer.tag.request
    local saved = { request = asked, paused_at = layer.paused_at, paused_for = layer.paused_for }
    if asked.seconds or request.is_timer(asked) then
      saved.at = layer.since
      expires_at = math.min(expires_at, next_end(layer, now))
    end
    table.insert(list, copy(saved, convert))
  end
  return list, expires_at
end

---Replaces all the layers.
---@param list signctl.SavedRequest[]
---@param convert fun(time: number): number
---@return string? message why the sign cannot show one of them
---@return sign.Code? code
function RequestLayers:restore(list, convert)
  local now = runtime.now()
  local refusal, refusal_code
  for _, layer in ipairs(own_layers(self, now)) do
    remove(self, layer)
  end
  self.unshowable = nil
  for _, stored in ipairs(list) do
    local saved = copy(stored, convert)
    local layer, message, code = put(self, saved.request, math.min(saved.at or now, now))
    if layer then
      layer:set_pauses(saved.paused_at, saved.paused_for)
    else
      if not (saved.request.seconds or saved.request.page) then
        self.unshowable = saved
      end
      refusal, refusal_code = message, code
    end
  end
  return refusal, refusal_code
end

local function unchanged(moment)
  return moment
end

---Asks another kind of sign for the same.
---@param output signctl.Output
---@return string? message why it cannot show something
---@return sign.Code? code
function RequestLayers:configure(output)
  self.output = output
  return self:restore(self:snapshot(unchanged, runtime.now()), unchanged)
end

return RequestLayers
