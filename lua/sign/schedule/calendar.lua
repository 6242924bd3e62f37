-- Schedules think in wall time: local date and time, as seconds on a clock that knows no zone.
local core = require "sign.core"
local times = require "sign.times"

local DAY = times.DAY

local calendar = { DAY = DAY }

---@type fun(t: integer): integer from a time as from os.time()
calendar.wall = core.local_seconds

---How far local time is ahead of UTC.
---@param t integer
---@return integer
function calendar.offset(t)
  return calendar.wall(t) - t
end

---@param day integer days since 1970
---@return integer wday 1 is Sunday
function calendar.weekday(day)
  return (day + 4) % 7 + 1
end

---The first clock change after `t`, within a day at most.
---@param t integer
---@param offset integer at `t`
---@param seconds number
---@return integer?
local function next_clock_change(t, offset, seconds)
  local low = t
  local high = t + math.ceil(math.min(seconds, DAY))
  if calendar.offset(high) == offset then
    return nil
  end
  while high - low > 1 do
    local middle = math.floor((low + high) / 2)
    if calendar.offset(middle) == offset then
      low = middle
    else
      high = middle
    end
  end
  return high
end

---A moment after `t` before which the wall time stays short of `target`, and does not go back. It
---is the moment of `target` itself, unless that is far off or a clock change comes first.
---@param t integer
---@param target number a later wall time
---@return number
function calendar.advance(t, target)
  local wall = calendar.wall(t)
  local seconds = target - wall
  local change = next_clock_change(t, wall - t, seconds)
  if change then
    return change
  elseif seconds <= DAY then
    return t + seconds
  end
  return t + math.max(DAY, seconds - DAY)
end

---When the clock last reached a wall time, looking back from `t`.
---@param t integer
---@param wall integer
---@return integer
function calendar.last_reached(t, wall)
  local same_offset = wall - calendar.offset(t)
  if calendar.wall(same_offset) == wall then
    return same_offset
  end
  local earlier_offset = wall - calendar.offset(same_offset)
  if calendar.wall(earlier_offset) == wall then
    return earlier_offset
  end
  local before = math.min(same_offset, earlier_offset)
  return next_clock_change(before, calendar.offset(before), DAY) or t -- skipped
end

return calendar
