-- Commands take turns on a link, in the order that order.lua gives. A command can end without
-- leaving (an error passes through it, or its coroutine is dropped), so a turn that is past its
-- `expires_at` is thrown out. This loads only once two commands meet, or a sign fails.
local order = require "sign.io.order"
local runtime = require "sign.runtime"

local POLL_INTERVAL = 0.005 -- where nothing can wake a turn
local LONGEST_WAIT = 0.5 -- where something can, since the holder may have been abandoned
local GRACE = 1 -- for a host that is slow to resume a coroutine

---@class (partial) sign.Link
---@field package waiting? sign.Turn[] if there are any
---@field package failed_at? number when the last failed attempt ended

---@class (partial) sign.Turn
---@field package is_listed? boolean in the link's `waiting`
---@field package event? sign.Event on which it waits there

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
    return not link.is_on_stack(turn)
  elseif turn.thread ~= "main" and coroutine.status(turn.thread) == "dead" then
    return true
  end
  return runtime.now() > turn.expires_at + GRACE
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
  if #link.waiting == 0 then
    link.waiting = nil
  end
end

local function choose(link)
  local waiting = link.waiting or {}
  local index = 0
  local function next_waiting()
    index = index + 1
    return waiting[index]
  end
  local function is_failing(sign)
    return queue.is_failing(link, sign)
  end
  return order.choose(next_waiting, is_failing, link.failed_at or -math.huge)
end

-- Lists the turn, and throws out abandoned ones that are ahead of it. Returns whether it may enter.
local function try_enter(link, turn)
  if not turn.is_listed then
    list(link, turn)
  end
  if link.holder and is_abandoned(link, link.holder) then
    link:close()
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
  turn.expires_at = math.min(runtime.now() + (loop and LONGEST_WAIT or POLL_INTERVAL), deadline)
  if loop then
    turn.event = turn.event or loop:new_event()
    turn.event:wait(turn.expires_at - runtime.now())
  else
    runtime.wait_until(turn.expires_at)
  end
end

function queue.enter(link, turn, deadline)
  local admitted = try_enter(link, turn)
  local waits_for_itself = link.holder and link.holder.thread == turn.thread
  while not admitted and not waits_for_itself and runtime.now() < deadline do
    pause(turn, deadline)
    admitted = try_enter(link, turn)
  end
  unlist(link, turn)
  return admitted
end

function queue.leave(link)
  if link.holder then
    return
  end
  local chosen = choose(link)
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
