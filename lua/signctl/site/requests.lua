-- The layers that requests put on one sign: its alerts, and its set value.
local core = require "sign.core"
local Layer = require "sign.schedule.layer"
local request = require "signctl.site.request"
local runtime = require "sign.runtime"

local MOST_ALERTS = 16
local SET_PRIORITY = -request.MOST_PRIORITY - 1

---@class signctl.SavedRequest
---@field request signctl.Request
---@field at? number when it was made, if that matters
---@field paused_at? number
---@field paused_for? number

---@class signctl.Requests
---@field private runner sign.CoreRunner
---@field private output signctl.Output
---@field private alert_count integer of all that there have been
---@field private unshowable? signctl.SavedRequest the set value, if it was set for another kind of sign
local Requests = {}
Requests.__index = Requests

---@param runner sign.CoreRunner
---@param output signctl.Output
---@return signctl.Requests
function Requests.new(runner, output)
  return setmetatable({ runner = runner, output = output, alert_count = 0 }, Requests)
end

-- Returns a new list, oldest first.
local function own_layers(self, now, kind)
  local found = {}
  for _, layer in ipairs((self.runner:list(now))) do
    if layer.tag and (not kind or layer.tag.kind == kind) then
      table.insert(found, layer)
    end
  end
  return found
end

---@return boolean
function Requests:has_layers()
  return #self.runner:list(runtime.now()) > 1
end

-- The one that would be shown last goes.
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

local function put(self, asked, since)
  local value, message, code = request.value(asked, self.output.entry)
  local checked
  if value then
    checked, message, code = self.output:check(value)
  end
  if not checked then
    return nil, message, code
  end
  local layer = Layer.new {
    name = "set",
    priority = SET_PRIORITY,
    value = value,
    plan = checked.plan,
    since = since,
    seconds = asked.seconds,
    tag = { kind = "set", request = asked, warning = checked.warning },
  }
  if asked.seconds then
    self.alert_count = self.alert_count + 1
    layer.name = "alert " .. self.alert_count
    layer.priority = asked.priority or 0
    layer.tag.kind = "alert"
    self.runner:put(layer)
    trim_alerts(self, runtime.now())
  else
    clear_set(self)
    self.runner:put(layer)
  end
  return layer
end

-- The highest timer that was asked for, or else one that a page shows.
local function find_timer(self, now)
  local found
  for _, layer in ipairs(own_layers(self, now)) do
    if request.is_timer(layer.tag.request) and (not found or layer.priority >= found.priority) then
      found = layer
    end
  end
  local showing = self.runner:current()
  if not found and showing and showing.plan.is_timer and not (showing.layer.tag or {}).request then
    return showing.layer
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

---@param asked signctl.Request
---@param now number
---@return any accepted
---@return string? message
---@return sign.Code? code
function Requests:apply(asked, now)
  if asked.pause or asked.resume then
    return run_timer(self, asked.resume, now)
  elseif asked.dismiss then
    for _, alert in ipairs(own_layers(self, now, "alert")) do
      self.runner:remove(alert.name)
    end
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
function Requests:snapshot(convert, now)
  local list, expires_at = { self.unshowable and copy(self.unshowable, convert) }, math.huge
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
function Requests:restore(list, convert)
  local now, refusal, refusal_code = runtime.now(), nil, nil
  for _, layer in ipairs(own_layers(self, now)) do
    self.runner:remove(layer.name)
  end
  self.unshowable = nil
  for _, stored in ipairs(list) do
    local saved = copy(stored, convert)
    local layer, message, code = put(self, saved.request, math.min(saved.at or now, now))
    if layer then
      layer:set_pauses(saved.paused_at, saved.paused_for)
    else
      self.unshowable = not saved.request.seconds and saved or self.unshowable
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
function Requests:configure(output)
  self.output = output
  return self:restore(self:snapshot(unchanged, runtime.now()), unchanged)
end

return Requests
