-- Commands take turns on a link, in the order that order.lua gives. A command can end without
-- leaving (an error passes through it, or its coroutine is dropped), so each turn says when it will
-- next stir, and one that is overdue is thrown out. This loads only once two commands meet, or a
-- sign fails.
local core = require "sign.core"
local order = require "sign.io.order"
local runtime = require "sign.runtime"

local TICK, DOZE = 0.005, 0.5
local GRACE = 1 -- for a host that is slow to resume a coroutine

---@class sign.Queue
---@field enter fun(link: sign.Link, turn: sign.Turn, deadline: number): boolean false if too late
---@field leave fun(link: sign.Link, turn: sign.Turn)
---@field is_idle fun(link: sign.Link): boolean but for turns that have been left behind
---@field is_wanted fun(link: sign.Link, holder: sign.Turn): boolean whether another turn waits
---@field is_failing fun(link: sign.Link, sign: string): boolean whether it failed its last attempt
---@field set_failing fun(link: sign.Link, sign: string, is_failing: boolean) after an attempt
local queue = {}

function queue.is_failing(link, sign)
  return link.failing ~= nil and link.failing[sign] ~= nil
end

function queue.set_failing(link, _, is_failing)
  if is_failing then
    link.failed_at = runtime.now()
  end
end

local function is_abandoned(link, turn)
  if turn.thread == (coroutine.running() or "main") then
    -- It may yet be alive below us, if this is a finalizer or a trace function.
    return not core.is_running(link.take_turn, turn)
  end
  return turn.thread ~= "main" and coroutine.status(turn.thread) == "dead"
    or runtime.now() > turn.due + GRACE
end

local function list(link, turn)
  link.waiting = link.waiting or {}
  -- Nothing that came before a turn which has held the link can be for the same sign.
  table.insert(link.waiting, turn.gave_way_at and 1 or #link.waiting + 1, turn)
  turn.is_listed = true
end

local function unlist(link, turn)
  for index, other in ipairs(link.waiting) do
    if other == turn then
      table.remove(link.waiting, index)
      break
    end
  end
  turn.is_listed = false
  link.waiting = link.waiting[1] and link.waiting
end

local function choose(link)
  local waiting, index = link.waiting or {}, 0
  local function next_waiting()
    index = index + 1
    return waiting[index]
  end
  local function is_failing(sign)
    return queue.is_failing(link, sign)
  end
  return order.choose(next_waiting, is_failing, link.failed_at or -math.huge)
end

local function is_next(link, turn)
  if not turn.is_listed then
    list(link, turn)
  end
  if link.holder and is_abandoned(link, link.holder) then
    link:abandon()
  end
  if link.holder then
    return false
  end
  local chosen = choose(link)
  while chosen ~= turn and is_abandoned(link, chosen) do
    unlist(link, chosen)
    chosen = choose(link)
  end
  if chosen ~= turn and chosen.event then -- the choice may have changed since the link was left
    chosen.event:signal()
  end
  return chosen == turn
end

local function pause(turn, deadline)
  local loop = runtime.running_loop()
  turn.due = math.min(runtime.now() + (loop and DOZE or TICK), deadline)
  if not loop then
    return runtime.wait_until(turn.due)
  end
  turn.event = turn.event or loop:new_event()
  turn.event:wait(turn.due - runtime.now())
end

function queue.enter(link, turn, deadline)
  local admitted = is_next(link, turn)
  local waits_for_itself = link.holder and link.holder.thread == turn.thread
  while not admitted and not waits_for_itself and runtime.now() < deadline do
    pause(turn, deadline)
    admitted = is_next(link, turn)
  end
  unlist(link, turn)
  return admitted
end

function queue.leave(link)
  local chosen = not link.holder and choose(link)
  if chosen and chosen.event then
    chosen.event:signal()
  end
end

function queue.is_idle(link)
  local last = link.waiting and link.waiting[#link.waiting]
  return (not link.holder or is_abandoned(link, link.holder))
    and (not last or is_abandoned(link, last))
end

function queue.is_wanted(link)
  for _, turn in ipairs(link.waiting or {}) do
    if not is_abandoned(link, turn) then
      return true
    end
  end
  return false
end

return queue
