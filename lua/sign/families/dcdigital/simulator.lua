local Clock = require "sign.preview.clock"
local runtime = require "sign.runtime"

---@class sign.DcdigitalPacket: sign.DecodedPacket
---@field command "number"|"clock"|"countup"|"countdown"
---@field group string
---@field channel string
---@field text? string of a number
---@field hours? 12|24 of a clock
---@field hour? integer of a clock, from 0 to 23
---@field action? "hold"|"start"|"pause"|"resume" of a timer
---@field min? integer of a clock, and of a timer's hold or start
---@field sec? integer of a timer's hold or start

---@class sign.DcdigitalState: sign.SimulatorState
---@field private group string
---@field private channel string
---@field clock sign.SimulatorClock
---@field setting table the packet that chose what is shown
---@field private elapsed number seconds that the timer ran before `running_since`
---@field running_since? number
local State = {}
State.__index = State

---@param options table
---@return sign.DcdigitalState
function State.new(options)
  return setmetatable({
    group = options.group,
    channel = options.channel,
    clock = Clock.new(),
    setting = { command = "number", text = "    " },
    elapsed = 0,
  }, State)
end

local function matches(own, named)
  return own == named or own == "*" or named == "*"
end

---@private
function State:timer_seconds()
  if self.running_since then
    return self.elapsed + (runtime.now() - self.running_since)
  end
  return self.elapsed
end

function State:receive(packet)
  if not (matches(self.group, packet.group) and matches(self.channel, packet.channel)) then
    return
  end
  if packet.action ~= "pause" and packet.action ~= "resume" then
    self.setting = packet
    self.elapsed = 0
  elseif packet.command == self.setting.command then
    self.elapsed = self:timer_seconds()
  else
    return -- it is for the timer that is not shown
  end
  if packet.action == "start" or packet.action == "resume" then
    self.running_since = runtime.now()
  else
    self.running_since = nil
  end
  if packet.command == "clock" then
    self.clock:set { hour = packet.hour, min = packet.min, sec = 0 }
  end
end

local function timer_text(setting, elapsed)
  local start = setting.min * 60 + setting.sec
  if setting.command == "countdown" and elapsed <= setting.sec then
    return ("%02d:%02d"):format(setting.min, setting.sec - elapsed) -- seconds may start above 59
  end
  local shown
  if setting.command == "countup" then
    shown = (start + elapsed) % 3600
  else
    shown = math.max(0, start - elapsed)
  end
  return ("%02d:%02d"):format(math.floor(shown / 60), shown % 60)
end

---What it will show, so many seconds from now, if no packet comes.
---@return fun(seconds: number): string
function State:forecast()
  local setting = self.setting
  local now = runtime.now()
  local elapsed = self:timer_seconds()
  local rate = self.running_since and 1 or 0
  return function(seconds)
    if setting.command == "clock" then
      return self.clock:time_text(setting.hours, now + seconds)
    end
    return setting.text or timer_text(setting, math.floor(elapsed + seconds * rate))
  end
end

function State:text()
  return (self:forecast()(0):gsub("^ +", ""))
end

local LAMPS = { countup = "first", countdown = "last" }
local CLOCK_RUN, TIMER_RUN = 3599, 599 -- seconds after which an SVG starts over

function State:scene()
  local command = self.setting.command
  local runs_for = 0
  if command == "clock" then
    runs_for = CLOCK_RUN
  elseif self.running_since then
    runs_for = TIMER_RUN
  end
  return {
    kind = "digits",
    count = 4,
    color = "red",
    has_marks = true,
    lamp = LAMPS[command],
    runs_for = runs_for,
    text_at = self:forecast(),
  }
end

return State
