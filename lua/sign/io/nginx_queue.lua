-- Turns on a link across nginx's requests and workers, in the shared dictionary "sign". Tickets give
-- the order. A worker owns a port for as long as it uses it or keeps it open, and leaves its pace
-- for the next. Every claim expires unless it is renewed, so a worker that dies leaves none.
local core = require "sign.core"
local nginx = require "sign.io.nginx"
local order = require "sign.io.order"
local runtime = require "sign.runtime"

local LEASE = 2
local HEARTBEAT = 0.4
local GRACE = 1
local TICK = 0.003
local LONGEST_TICK = 0.2
local WATCH_TICK = 0.05
local PACE_MEMORY = 60 -- seconds past a gap's end, for a next device whose gap is longer
local FAILURE_MEMORY = 3600

---@class (partial) sign.Turn
---@field package ticket? integer its place in the queue
---@field package is_overdue? boolean at the last check

---@class sign.SharedQueue: sign.Queue
local queue = {}

local owned = {} -- this worker's links
local is_watched = false

local function dictionary()
  if not ngx.shared.sign then
    core.raise("add `lua_shared_dict sign 1m;` to nginx's http block")
  end
  return ngx.shared.sign
end

function queue.is_failing(link, sign)
  return dictionary():get(link.key .. " failing " .. sign) ~= nil
end

function queue.set_failing(link, sign, is_failing)
  dictionary():set(link.key .. " failing " .. sign, is_failing or nil, FAILURE_MEMORY)
  if is_failing then
    dictionary():set(link.key .. " failed at", runtime.now(), FAILURE_MEMORY)
  end
end

-- A turn keeps its ticket while it holds the link, so that it has its place if it gives way.
local function renew_ticket(link, turn)
  local times = ("%f %f %f "):format(turn.patience or 0, turn.arrived_at, turn.gave_way_at or -1)
  dictionary():set(link.key .. " " .. turn.ticket, times .. (turn.sign or ""), LEASE)
end

local function read_ticket(link, ticket)
  local text = dictionary():get(link.key .. " " .. ticket)
  if not text then
    return nil
  end
  -- An older release, in a worker that outlives a reload, writes only `true`.
  local patience, arrived_at, gave_way_at, sign = tostring(text):match("^(%S+) (%S+) (%S+) (.+)")
  return {
    ticket = ticket,
    sign = sign,
    arrived_at = tonumber(arrived_at),
    patience = tonumber(patience),
    gave_way_at = sign and tonumber(gave_way_at) >= 0 and tonumber(gave_way_at) or nil,
  }
end

-- The oldest ticket that is alive, or one past the newest; and the newest.
local function find_head(link)
  local dict = dictionary()
  local prefix = link.key .. " "
  local last = dict:get(prefix .. "next") or 0
  local stored = dict:get(prefix .. "head") or math.max(1, last - 1000)
  local head = stored
  while head <= last and not dict:get(prefix .. head) do
    head = head + 1
  end
  if head > stored then
    dict:set(prefix .. "head", math.min(head, last)) -- the newest may be about to be written
  end
  return head, last
end

-- Returns a function that gives the live tickets, oldest first.
local function live_tickets(link)
  local ticket, last = find_head(link)
  return function()
    local found
    while not found and ticket <= last do
      found = read_ticket(link, ticket)
      ticket = ticket + 1
    end
    return found
  end
end

function queue.is_wanted(link, holder)
  for waiting in live_tickets(link) do
    if waiting.ticket ~= (holder and holder.ticket) then
      return true
    end
  end
  return false
end

-- How many tickets lie between the one that is next and this turn's.
local function distance_to_next(link, turn)
  local function is_failing(sign)
    return queue.is_failing(link, sign)
  end
  local failed_at = dictionary():get(link.key .. " failed at") or -math.huge
  local chosen = order.choose(live_tickets(link), is_failing, failed_at)
  if not chosen or turn.ticket < find_head(link) then -- it was held up, and taken for dead
    return 0
  end
  return math.abs(turn.ticket - chosen.ticket)
end

-- This alone gives exclusion between workers, so a race over tickets costs only order.
local function claim(link)
  local dict = dictionary()
  local key = link.key .. " owner"
  local worker = ngx.worker.pid()
  ngx.update_time() -- a lease runs from nginx's cached time, which a slow handler leaves behind
  if dict:get(key) == worker and dict:expire(key, LEASE) then
    return true
  end
  return dict:add(key, worker, LEASE)
end

local function publish_pace(link)
  local _, _, ready_at = link.machine:state()
  local seconds = math.max(0, ready_at - runtime.now()) + PACE_MEMORY
  dictionary():set(link.key .. " pace", link.machine:pace(), seconds)
end

local function release_port(link)
  owned[link] = nil
  if claim(link) then
    publish_pace(link)
    dictionary():delete(link.key .. " owner")
  end
end

-- nginx tells nobody that a request was aborted. Two looks, since the worker may have been held up.
local function has_lost_holder(link)
  local turn = link.holder
  local was_overdue = turn.is_overdue
  turn.is_overdue = runtime.now() > turn.expires_at + GRACE
  return was_overdue and turn.is_overdue
end

local function may_release(link)
  local is_open, held_until = link.machine:state()
  local is_spare = runtime.now() >= held_until and (ngx.worker.exiting() or queue.is_wanted(link))
  return not is_open or is_spare
end

local function check_link(link)
  if not claim(link) or link.holder and has_lost_holder(link) then
    link:close()
  end
  if not link.holder and may_release(link) then
    link:close()
    release_port(link)
  end
end

local function watch()
  while next(owned) do
    ngx.sleep(WATCH_TICK)
    for link in pairs(owned) do
      check_link(link)
    end
  end
  is_watched = false
end

local function own_port(link)
  if not owned[link] then
    owned[link] = true
    link.machine:pace(dictionary():get(link.key .. " pace"))
  end
  -- With no delay, since an old worker that lives on after a reload grants no other timer.
  if not is_watched then
    is_watched = ngx.timer.at(0, watch)
  end
end

local function drop_ticket(link, turn)
  dictionary():delete(link.key .. " " .. turn.ticket)
end

function queue.enter(link, turn, deadline)
  nginx.check_phase()
  turn.ticket = turn.ticket or dictionary():incr(link.key .. " next", 1, 0) or 0
  repeat
    ngx.update_time()
    renew_ticket(link, turn)
    local distance = distance_to_next(link, turn)
    if distance == 0 and not link.holder and claim(link) then
      turn.expires_at = runtime.now()
      own_port(link)
      return true
    end
    local is_in_time = runtime.tick(math.min(TICK * (distance + 1), LONGEST_TICK), deadline)
  until not is_in_time
  drop_ticket(link, turn)
  return false
end

---Renews the leases of a turn that is about to wait. It must wake in time to renew them again.
---@param link sign.Link
---@param turn sign.Turn
---@param deadline number
---@return number deadline
function queue.renew(link, turn, deadline)
  if claim(link) then
    publish_pace(link)
  end
  renew_ticket(link, turn)
  return math.min(deadline, runtime.now() + HEARTBEAT)
end

function queue.leave(link, turn)
  if not turn.is_giving_way then
    drop_ticket(link, turn)
  end
  if link.holder then
    return
  elseif link.machine:state() then
    publish_pace(link)
  else
    release_port(link)
  end
end

function queue.is_idle(link)
  return not link.holder
end

return queue
