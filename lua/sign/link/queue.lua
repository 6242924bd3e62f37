-- Commands take turns on a link, first come, first served. A command can end without leaving (an
-- error passes through it, or its coroutine is dropped), so each turn says when it will next stir,
-- and one that is overdue is thrown out.
local runtime = require "sign.runtime"

local TICK = 0.005
local GRACE = 1 -- for a host that is slow to resume a coroutine

---@class sign.Turn
---@field thread thread|"main"
---@field due number when it will next stir
---@field ousted? true

---@class sign.Queue
---@field holder? sign.Turn
---@field private waiting sign.Turn[]
---@field private on_abandoned fun()
local Queue = {}
Queue.__index = Queue

---@param on_abandoned fun() called when the holder is thrown out
---@return sign.Queue
function Queue.new(on_abandoned)
  return setmetatable({ waiting = {}, on_abandoned = on_abandoned }, Queue)
end

-- A thread that asks again has left its last turn behind.
local function is_abandoned(turn, by)
  return turn.thread == by.thread
    or turn.thread ~= "main" and coroutine.status(turn.thread) == "dead"
    or runtime.now() > turn.due + GRACE
end

---@private
---@param turn sign.Turn
---@return boolean
function Queue:admit(turn)
  local waiting = self.waiting
  if turn.ousted then
    turn.ousted = nil
    table.insert(waiting, turn)
  end
  while waiting[1] ~= turn and is_abandoned(waiting[1], turn) do
    table.remove(waiting, 1).ousted = true
  end
  if self.holder and is_abandoned(self.holder, turn) then
    self.holder = nil
    self.on_abandoned()
  end
  if self.holder or waiting[1] ~= turn then
    return false
  end
  self.holder = table.remove(waiting, 1)
  return true
end

---@param deadline number
---@return sign.Turn? turn nil if the deadline passes first
function Queue:enter(deadline)
  local turn = { thread = coroutine.running() or "main", due = runtime.now() }
  table.insert(self.waiting, turn)
  while not self:admit(turn) do
    turn.due = runtime.now() + TICK
    if not runtime.tick(TICK, deadline) then
      self:leave(turn)
      return nil
    end
  end
  return turn
end

---@param turn sign.Turn
function Queue:leave(turn)
  if self.holder == turn then
    self.holder = nil
    return
  end
  for index, other in ipairs(self.waiting) do
    if other == turn then
      table.remove(self.waiting, index)
      return
    end
  end
end

---Whether nobody holds a turn or waits for one, but for those that have been left behind.
---@return boolean
function Queue:is_idle()
  local last = self.waiting[#self.waiting]
  return (not self.holder or is_abandoned(self.holder, {})) and (not last or is_abandoned(last, {}))
end

return Queue
