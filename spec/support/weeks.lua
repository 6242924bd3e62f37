-- For signs that run a schedule by themselves.
local assert = require "luassert"
local sign = require "sign"

local MONDAY = os.time { year = 2026, month = 6, day = 15, hour = 0 } -- no clock change is near
local DAYS = { "daily", "mon-fri", "weekends", "sat", "sun", "fri-mon", "tue,thu" }

local weeks = { MONDAY = MONDAY }

-- Its times are multiples of `step` minutes.
function weeks.random_schedule(random, depth, step)
  local function value()
    return depth > 0 and random(1, 4) == 1 and weeks.random_schedule(random, depth - 1, step)
      or "text " .. random(1, 3)
  end
  local result, last = sign.schedule(), math.floor(1439 / step)
  for _ = 1, random(2, 3) do
    local from, days = random(0, last) * step, DAYS[random(1, #DAYS)]
    local function time(minute)
      return ("%d:%02d"):format(math.floor(minute / 60) % 24, minute % 60)
    end
    if random(1, 4) == 1 then
      result:at(time(from), value(), { days = days })
    else
      local options = { days = days, priority = random(0, 1) }
      result:between(time(from), time(from + random(1, last) * step), value(), options)
    end
  end
  return random(0, 1) == 1 and result:otherwise(value()) or result
end

-- Looks at the simulator every so many seconds for a week, on a clock that started at MONDAY.
function weeks.expect_shown(plan, simulator, clock, seconds)
  local value, change = plan:resolve(MONDAY)
  for second = 30, 7 * 86400, seconds do
    clock.elapsed = second
    if change and MONDAY + second >= change then
      value, change = plan:resolve(MONDAY + second)
    end
    if simulator:text() ~= (value or "") then -- luassert is too slow for every minute
      assert.equal(value or "", simulator:text(), os.date("%a %H:%M", MONDAY + second))
    end
  end
end

return weeks
