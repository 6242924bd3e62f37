-- Values that take turns, each for its own number of seconds.
local check = require "sign.check"
local core = require "sign.core"
local DAY = require("sign.schedule.calendar").DAY

---@class sign.Rotation
---@field values sign.Value[]
---@field seconds? integer[] of each turn; none for `otherwise`, whose one value stays
---@field starts integer[] of each turn, within a round
---@field round integer the seconds of all the turns

local rotation = {}

---@param value? sign.Value
---@return sign.Rotation
function rotation.still(value)
  return { values = { value }, starts = {}, round = 1 }
end

---@param values sign.Value[]
---@param seconds any one length for all turns, or a list with one for each
---@return sign.Rotation
function rotation.new(values, seconds)
  local is_list = type(seconds) == "table"
  if is_list and #seconds ~= #values then
    check.fail(#seconds, "the number of lengths", ("%d, one for each value"):format(#values))
  end
  local new = { values = values, seconds = {}, starts = {}, round = 0 }
  for turn = 1, #values do
    local length = is_list and seconds[turn] or seconds
    new.seconds[turn] = core.check_integer(length, "the seconds", 1, 366 * DAY)
    new.starts[turn] = new.round
    new.round = new.round + new.seconds[turn]
  end
  return new
end

---@param self sign.Rotation
---@param wall integer
---@param origin? integer when the rotation began
---@return integer turn the index of its value
---@return integer since
function rotation.turn(self, wall, origin)
  local into_round = (wall - (origin or 0)) % self.round
  local low = 1
  local high = #self.starts
  while low < high do
    local middle = math.ceil((low + high) / 2)
    if self.starts[middle] <= into_round then
      low = middle
    else
      high = middle - 1
    end
  end
  return low, wall - into_round + self.starts[low]
end

return rotation
