-- Rounds of work and rest, counted down from now. Every interval's end is fixed at the start, so a
-- slow or failed packet delays none that follows.
local check = require "sign.check"
local core = require "sign.core"
local device = require "sign.device"
local plan = require("sign.families.dcdigital.timing").plan
local runtime = require "sign.runtime"

local OPTIONS = { work = true, rest = true, rounds = true }
local ROUND_LIMIT = 9999
local RETRY_SECONDS = 1

---@class sign.Intervals
---@field work sign.Duration
---@field rest? sign.Duration
---@field rounds integer

local function seconds_of(self, duration, what)
  if type(duration) ~= "string" and type(duration) ~= "number" then
    check.fail(duration, what, 'a duration such as 40 or "1:30"')
  end
  local countdown, message, code = plan(self, { countdown = duration }, 0)
  if not countdown then
    return nil, message, code
  end
  return countdown.ends_at
end

local function list_lengths(self, options)
  core.check_options(check.type(options, "the options", "table"), OPTIONS)
  local rounds = core.check_integer(options.rounds, "rounds", 1, ROUND_LIMIT)
  local work, message, code = seconds_of(self, options.work, "work")
  if not work then
    return nil, message, code
  end
  local rest
  if options.rest ~= nil then
    rest, message, code = seconds_of(self, options.rest, "rest")
    if not rest then
      return nil, message, code
    end
  end
  if work == 0 then
    return nil, self.label .. ": the work must last a second or more", "invalid"
  end
  local lengths = { work }
  for _ = 2, rounds do
    if rest and rest > 0 then
      table.insert(lengths, rest)
    end
    table.insert(lengths, work)
  end
  return lengths
end

-- Tries until the display has the time that remains, or none remains.
local function count_down_to(self, deadline)
  local sent, message, code = nil, self.label .. ": an interval ended before it was sent", "timeout"
  while not sent and deadline - runtime.now() >= 0.5 do
    sent, message, code = self:countdown(math.floor(deadline - runtime.now() + 0.5))
    runtime.tick(sent and 0 or RETRY_SECONDS, deadline)
  end
  return sent, message, code
end

-- The first interval has just begun. Returns the failure of the last one that was never shown.
local function run_remaining(self, lengths)
  local deadline = runtime.now() + lengths[1]
  local missed, missed_code
  for index = 2, #lengths do
    runtime.wait_until(deadline)
    deadline = deadline + lengths[index]
    local sent, message, code = count_down_to(self, deadline)
    if not sent then
      missed, missed_code = message, code
    end
  end
  runtime.wait_until(deadline)
  if missed then
    return nil, missed, missed_code
  end
  return true
end

---@param self sign.Dcdigital
---@param options sign.Intervals
---@return true? shown
---@return string? message
---@return sign.Code? code
return function(self, options)
  device.check_open(self)
  local lengths, message, code = list_lengths(self, options)
  if not lengths then
    return device.deliver(self, nil, message, code)
  end
  local started, cause, cause_code = self:countdown(lengths[1])
  if not started then
    return nil, cause, cause_code
  end
  return run_remaining(self, lengths)
end
