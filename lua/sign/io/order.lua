-- Which of the commands that wait for a port goes next. They go in order of arrival, except that
-- one for a failing sign lets those for other signs pass.
local order = {}

---A command in a queue. Its times are on the clock of `runtime.now`.
---@class sign.Queued
---@field sign? string the family and the address; the family alone stands for all of its signs
---@field arrived_at number
---@field patience? number how long it lets newcomers pass, if its sign is failing
---@field gave_way_at? number when it left the line between two attempts

local function includes(group, sign)
  return group == sign or sign:sub(1, #group + 1) == group .. " "
end

-- To pass a command for the same sign would let an older value land after a newer one.
local function may_pass_all(command, passed)
  for _, other in ipairs(passed) do
    if includes(command.sign, other.sign) or includes(other.sign, command.sign) then
      return false
    end
  end
  return true
end

-- A busy line must not keep a failing sign from ever being tried. But no command sits through two
-- failed attempts for that.
local function has_waited_enough(failing, healthy, failed_at)
  local gives_way_until = failing.gave_way_at or failing.arrived_at + failing.patience
  return healthy.arrived_at > gives_way_until and healthy.arrived_at > failed_at
end

---@generic T: sign.Queued
---@param next_waiting fun(): T? gives the commands, oldest first
---@param is_failing fun(sign: string): boolean
---@param failed_at number when the last failed attempt ended
---@return T?
function order.choose(next_waiting, is_failing, failed_at)
  local passed = {}
  for command in next_waiting do
    if not command.sign then -- it only releases the port
      return passed[1] or command
    elseif is_failing(command.sign) or not may_pass_all(command, passed) then
      table.insert(passed, command)
    elseif passed[1] and has_waited_enough(passed[1], command, failed_at) then
      return passed[1]
    else
      return command
    end
  end
  return passed[1]
end

return order
