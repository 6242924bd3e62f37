-- The display's clock and timers, which run by themselves once they are set.
local check = require "sign.check"
local core = require "sign.core"
local device = require "sign.device"
local runtime = require "sign.runtime"
local times = require "sign.times"

local encode = core.families.dcdigital --[[@as sign.core.Dcdigital]]

local commands = {}
local methods = {}

local COUNTUP_RANGE = 3600
local CLOCK_OPTIONS = { exact = true }

-- The display's seconds start at 0: so take the nearest minute, or wait for the next.
-- Returns the minute, and how long to wait.
local function choose_minute(moment, options)
  core.check_options(options, CLOCK_OPTIONS)
  local now = times.timestamp(moment)
  if options and options.exact ~= nil and check.type(options.exact, "exact", "boolean") then
    local minute = math.ceil(now / 60) * 60
    return minute, minute - now
  end
  return math.floor(now / 60 + 0.5) * 60, 0
end

function commands.set_clock(self, moment, options)
  local minute = choose_minute(moment, options)
  return encode.set_clock(self, times.local_date(minute))
end

function methods.set_clock(self, moment, options)
  device.check_open(self)
  local minute, delay = choose_minute(moment, options)
  runtime.wait_until(runtime.now() + delay)
  return device.deliver_fresh(self, function()
    if moment == nil then
      return commands.set_clock(self) -- reads the time again
    end
    return commands.set_clock(self, minute)
  end)
end

function commands.countdown(self, duration, options)
  return encode.set_timer(self, "down", duration, options)
end

function commands.countup(self, from, options)
  return encode.set_timer(self, "up", from == nil and 0 or from, options)
end

for name, timer in pairs { countdown = "down", countup = "up" } do
  methods[name] = function(self, ...)
    local bytes, message, code = commands[name](self, ...)
    if bytes then
      self.last_timer = timer
    end
    return device.deliver(self, bytes, message, code)
  end
end

for name, running in pairs { pause = false, resume = true } do
  commands[name] = function(self, timer)
    device.check_open(self)
    if timer == nil then
      timer = self.last_timer
    end
    if timer == nil then
      core.raise(('this device has set no timer: use %s("down") or ("up")'):format(name))
    end
    return encode.run_timer(self, timer, running)
  end
end

local function plan_clock(self)
  return {
    key = "clock",
    is_clock = true,
    encode = function(now)
      return self:encode("set_clock", now)
    end,
  }
end

local function plan_timer(self, method, duration, started, paused_at)
  local bytes, message, code = self:encode(method, duration)
  if not bytes then
    return nil, message, code
  end
  local packet = core.packet(self.codec, bytes)
  local initial = packet.min * 60 + packet.sec
  local is_down = method == "countdown"
  local zero_at = is_down and started + initial or started - initial
  local function encode_at(now, options)
    local seconds = math.max(0, math.floor((is_down and zero_at - now or now - zero_at) + 0.5))
    return self:encode(method, is_down and seconds or seconds % COUNTUP_RANGE, options)
  end
  if paused_at then -- unlike the command to pause, this is right after a fault too
    bytes, message, code = encode_at(paused_at, { hold = true })
    if not bytes then
      return nil, message, code
    end
    return { key = bytes, bytes = bytes, is_timer = true }
  end
  return {
    key = ("%s, zero at %.2f"):format(method, zero_at),
    encode = encode_at,
    is_timer = true,
    ends_at = is_down and math.floor(zero_at + 0.5) or nil,
  }
end

local RUNNING_VALUES = { clock = true, countdown = true, countup = true }

---For a schedule's values.
---@param self sign.Dcdigital
---@param value table
---@param started number
---@param paused_at? number
---@return sign.Plan?, string?, sign.Code?
local function plan(self, value, started, paused_at)
  core.check_options(value, RUNNING_VALUES)
  local kind = next(value)
  if not kind or next(value, kind) or kind == "clock" and value.clock ~= true then
    core.raise("a table to show is {clock = true} or {countdown = duration} or {countup = from}")
  end
  if kind == "clock" then
    return plan_clock(self)
  end
  return plan_timer(self, kind, value[kind], started, paused_at)
end

return { commands = commands, methods = methods, plan = plan }
