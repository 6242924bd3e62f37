-- One thing that a sign may show, with its priority, its lifetime and its timer. It reads no clock:
-- its times are on a runner's elapsed time.
local calendar = require "sign.schedule.calendar"
local PolledFunctions = require "sign.schedule.polled_functions"

---@class sign.LayerOptions
---@field name string a layer replaces the one of the same name
---@field priority number
---@field value? sign.Value none is blank
---@field plan? sign.Plan for the value, if that never changes
---@field chooser? sign.Chooser in place of a value: further layers, of which it picks one
---@field since? number when it began; without this, it begins when it is first shown
---@field seconds? number how long it lasts from then
---@field ends? number when it ends, in place of `seconds`
---@field follows_clock? boolean its rotations go by the wall clock, and not from its start
---@field paused_at? number when its timer was paused, while it is
---@field paused_for? number the length of the pauses before that
---@field function_options? sign.FunctionOptions for its functions, in place of the runner's
---@field tag? any whatever its maker wants to note on it

---@class sign.Layer: sign.LayerOptions
---@field package polled? sign.PolledFunctions the functions in its value
---@field package timer? {kind: any, window: integer?, began: number} the one that it last showed
local Layer = {}
Layer.__index = Layer

---@param options sign.LayerOptions becomes the layer
---@return sign.Layer
function Layer.new(options)
  return setmetatable(options, Layer) --[[@as sign.Layer]]
end

---Takes over another layer's start and its timer.
---@param earlier sign.Layer
function Layer:take_timing(earlier)
  self.since = earlier.since
  self.timer = earlier.timer
  self:set_pauses(earlier.paused_at, earlier.paused_for)
end

---Takes over from the layer that it replaces: the values of its functions, and its start unless this
---one has another.
---@param earlier sign.Layer
function Layer:inherit(earlier)
  if earlier.polled then
    self.polled = earlier.polled
    self.polled:keep_those_of(self.value)
  end
  if self.since == nil or self.since == earlier.since then
    self:take_timing(earlier)
  end
end

---@param paused_at? number
---@param paused_for? number
function Layer:set_pauses(paused_at, paused_for)
  self.paused_at = paused_at
  self.paused_for = paused_for
end

---Has it begin again when it is next shown.
function Layer:restart()
  self.since = nil
  self.timer = nil
  self:set_pauses(nil, nil)
end

---Has the fallback of each of its functions begin again when it is next shown.
function Layer:restart_fallbacks()
  if self.polled then
    self.polled:restart_fallbacks()
  end
end

---Starts its time, unless that is running already.
---@param now number
function Layer:begin(now)
  self.since = self.since or now
end

---Moves its start back, if this is earlier.
---@param since number
function Layer:backdate(since)
  self.since = math.min(since, self.since)
end

---@return number
function Layer:ends_at()
  if self.since and self.seconds then
    return self.since + self.seconds
  end
  return self.ends or math.huge
end

---@return sign.PolledFunctions
function Layer:functions()
  self.polled = self.polled or PolledFunctions.new()
  return self.polled
end

---@return table<string, {value: sign.Value?, received_at: number?}> values of its functions, by name
function Layer:function_values()
  return self.polled and self.polled.by_name or {}
end

---@param name string
---@param value? sign.Value it is checked before it is shown
---@param received_at number
function Layer:restore_function(name, value, received_at)
  self:functions():named(name):restore(value, received_at)
  self.polled:keep_those_of(self.value)
end

---@return sign.Problem? problem that of a function which is failing
function Layer:problem()
  if self.chooser then
    return self.chooser:problem()
  end
  return self.polled and self.polled:problem()
end

---@param now number
function Layer:pause(now)
  self.paused_at = self.paused_at or now
end

---@param now number
function Layer:resume(now)
  if self.paused_at then
    self.paused_for = (self.paused_for or 0) + now - self.paused_at
    self.paused_at = nil
  end
end

---@param watch sign.Stopwatch
---@return integer? origin the wall time from which its rotations count
function Layer:origin(watch)
  if self.follows_clock then
    return nil
  end
  return watch.wall - math.floor(watch.elapsed - self.since)
end

-- A timer starts again when this changes.
local function kind_of_timer(value)
  if type(value) == "table" and value.countdown then
    return value.countdown
  elseif type(value) == "table" and value.countup then
    return "up"
  end
  return value
end

---A timer counts from the start of its window or its turn. Without those it counts from the start
---of the layer, or in a schedule from when it is first shown, whatever the wall clock does later.
---@param span sign.Span what the layer gives now
---@param watch sign.Stopwatch
---@return number started as from os.time(), and later by the length of every pause
---@return number? paused_at as from os.time()
function Layer:timer_start(span, watch)
  local kind = kind_of_timer(span.value)
  local window = span.since ~= self:origin(watch) and span.since or nil
  local timer = self.timer
  if timer and (timer.kind ~= kind or timer.window ~= window) then
    self:set_pauses(nil, nil)
    timer = nil
  end
  self.timer = timer or { kind = kind, window = window, began = watch.elapsed }
  local started
  if window then
    started = calendar.last_reached(math.floor(watch.now), window)
  else
    started = watch:timestamp(self.follows_clock and self.timer.began or self.since)
  end
  started = started + (self.paused_for or 0)
  return started, self.paused_at and watch:timestamp(self.paused_at)
end

return Layer
