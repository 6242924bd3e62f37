-- Commands take turns on a link, first come, first served. A command can end without leaving (an
-- error passes through it, or its coroutine is dropped), so each turn says when it will next stir,
-- and one that is overdue is thrown out.
local core = require "sign.core"
local runtime = require "sign.runtime"

local TICK = 0.005
local GRACE = 1 -- for a host that is slow to resume a coroutine

---@class sign.Turn
---@field thread thread|"main"
---@field due number when it will next stir
---@field ousted? true

---@class sign.Queue
---@field package holder? sign.Turn
---@field package waiting sign.Turn[]
---@field package on_abandoned fun()
local Queue = {}
Queue.__index = Queue

---@param on_abandoned fun() called when the holder is thrown out
---@return sign.Queue
function Queue.new(on_abandoned)
  return setmetatable({ waiting = {}, on_abandoned = on_abandoned }, Queue)
end

local take_turn

local function current_thread()
  return coroutine.running() or "main"
end

local function is_abandoned(turn)
  if turn.thread == current_thread() then
    -- It may yet be alive below us, if this is a finalizer or a trace function.
    return not core.is_running(take_turn, turn)
  end
  return turn.thread ~= "main" and coroutine.status(turn.thread) == "dead"
    or runtime.now() > turn.due + GRACE
end

local function admit(queue, turn)
  local waiting = queue.waiting
  if turn.ousted then
    turn.ousted = nil
    table.insert(waiting, turn)
  end
  while waiting[1] ~= turn and is_abandoned(waiting[1]) do
    table.remove(waiting, 1).ousted = true
  end
  if queue.holder and is_abandoned(queue.holder) then
    queue.holder = nil
    queue.on_abandoned()
  end
  if queue.holder or waiting[1] ~= turn then
    return false
  end
  queue.holder = table.remove(waiting, 1)
  return true
end

local function leave(queue, turn)
  if queue.holder == turn then
    queue.holder = nil
    return
  end
  for index, other in ipairs(queue.waiting) do
    if other == turn then
      table.remove(queue.waiting, index)
      return
    end
  end
end

local function await_admission(queue, turn, deadline)
  while not admit(queue, turn) do
    turn.due = runtime.now() + TICK
    local waits_for_itself = queue.holder and queue.holder.thread == turn.thread
    if waits_for_itself or not runtime.tick(TICK, deadline) then
      return false
    end
  end
  return true
end

function take_turn(turn, queue, deadline, action)
  table.insert(queue.waiting, turn)
  local admitted = await_admission(queue, turn, deadline)
  if admitted then
    action(turn)
  end
  leave(queue, turn)
  return admitted
end

---@param deadline number
---@param action fun(turn: sign.Turn)
---@return boolean ran false if the deadline passed first
function Queue:run(deadline, action)
  local ran
  runtime.run_command(function()
    ran = take_turn({ thread = current_thread(), due = runtime.now() }, self, deadline, action)
  end)
  return ran
end

---Whether nobody holds a turn or waits for one, but for those that have been left behind.
---@return boolean
function Queue:is_idle()
  local last = self.waiting[#self.waiting]
  return (not self.holder or is_abandoned(self.holder)) and (not last or is_abandoned(last))
end

return Queue
