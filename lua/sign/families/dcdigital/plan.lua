-- A schedule's values that go on running in the display: the clock, and a countdown.
local core = require "sign.core"

local function plan_clock(self)
  return {
    key = "clock",
    is_clock = true,
    bytes = function(now)
      return self:encode("set_clock", now)
    end,
  }
end

local function plan_countdown(self, duration, started)
  local bytes, message, code = self:encode("countdown", duration)
  if not bytes then
    return nil, message, code
  end
  local packet = core.packet(self.codec, bytes)
  local ends_at = started + packet.min * 60 + packet.sec
  return {
    key = ("countdown to %d"):format(ends_at),
    ends_at = ends_at,
    bytes = function(now)
      return self:encode("countdown", math.max(0, math.floor(ends_at - now + 0.5)))
    end,
  }
end

local RUNNING_VALUES = { clock = true, countdown = true }

---@param self sign.Dcdigital
---@param value table
---@param started number
---@return sign.Plan?, string?, sign.Code?
return function(self, value, started)
  core.check_options(value, RUNNING_VALUES)
  if value.clock == true and value.countdown == nil then
    return plan_clock(self)
  elseif value.clock ~= nil or value.countdown == nil then
    core.raise("a table to show is {clock = true} or {countdown = duration}")
  end
  return plan_countdown(self, value.countdown, started)
end
