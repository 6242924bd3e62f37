-- Commands take turns on a link, first come, first served. A command can end without leaving (an
-- error passes through it, or its coroutine is dropped), so each turn says when it will next stir,
-- and one that is overdue is thrown out. This loads only once two commands meet.
local core = require "sign.core"
local runtime = require "sign.runtime"

local TICK, DOZE = 0.005, 0.5
local GRACE = 1 -- for a host that is slow to resume a coroutine

---@class sign.Queue
---@field enter fun(link: sign.Link, turn: sign.Turn, deadline: number): boolean false if too late
---@field leave fun(link: sign.Link)
---@field is_idle fun(link: sign.Link): boolean but for turns that have been left behind
local queue = {}

local function is_abandoned(link, turn)
  if turn.thread == (coroutine.running() or "main") then
    -- It may yet be alive below us, if this is a finalizer or a trace function.
    return not core.is_running(link.take_turn, turn)
  end
  return turn.thread ~= "main" and coroutine.status(turn.thread) == "dead"
    or runtime.now() > turn.due + GRACE
end

local function is_next(link, turn)
  local waiting = link.waiting
  if not turn.is_listed then
    turn.is_listed = true
    table.insert(waiting, turn)
  end
  while waiting[1] ~= turn and is_abandoned(link, waiting[1]) do
    table.remove(waiting, 1).is_listed = false
  end
  if link.holder and is_abandoned(link, link.holder) then
    link:abandon()
  end
  return not link.holder and waiting[1] == turn
end

local function pause(turn, deadline)
  local loop = runtime.running_loop()
  turn.due = math.min(runtime.now() + (loop and DOZE or TICK), deadline)
  if not loop then
    return runtime.wait_until(turn.due)
  end
  turn.bell = turn.bell or loop:new_bell()
  turn.bell:wait(turn.due - runtime.now())
end

function queue.enter(link, turn, deadline)
  link.waiting = link.waiting or {}
  local admitted = is_next(link, turn)
  local waits_for_itself = link.holder and link.holder.thread == turn.thread
  while not admitted and not waits_for_itself and runtime.now() < deadline do
    pause(turn, deadline)
    link.waiting = link.waiting or {}
    admitted = is_next(link, turn)
  end
  for index, other in ipairs(link.waiting) do
    if other == turn then
      table.remove(link.waiting, index)
      break
    end
  end
  link.waiting = link.waiting[1] and link.waiting
  return admitted
end

function queue.leave(link)
  local bell = link.waiting[1].bell
  return bell and bell:ring()
end

function queue.is_idle(link)
  local last = link.waiting and link.waiting[#link.waiting]
  return (not link.holder or is_abandoned(link, link.holder))
    and (not last or is_abandoned(link, last))
end

return queue
