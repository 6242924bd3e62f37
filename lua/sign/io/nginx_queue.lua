-- Turns on a link across nginx's requests and workers, in the shared dictionary "sign". Tickets give
-- the order. A worker owns a port for as long as it uses it or keeps it open, and leaves its pace
-- for the next. Every claim expires unless it is renewed, so a worker that dies leaves none.
local core = require "sign.core"
local nginx = require "sign.io.nginx"
local runtime = require "sign.runtime"

local LEASE, HEARTBEAT, GRACE = 2, 0.4, 1
local TICK, LONGEST_TICK, WATCH_TICK = 0.003, 0.2, 0.05
local PACE_MEMORY = 60 -- seconds past a gap's end, for a next device whose gap is longer

---@class sign.SharedQueue: sign.Queue
local queue = {}

local owned, is_watched = {}, false -- this worker's links

local function dictionary()
  return ngx.shared.sign or core.raise("add `lua_shared_dict sign 1m;` to nginx's http block")
end

-- How many tickets lie between the oldest one that is alive and this one.
local function distance_to_head(link, ticket)
  local dict, prefix = dictionary(), link.key .. " "
  local stored = dict:get(prefix .. "head") or math.max(1, ticket - 1000)
  local head = stored
  while head < ticket and not dict:get(prefix .. head) do
    head = head + 1
  end
  if head > stored then
    dict:set(prefix .. "head", head)
  end
  return ticket - head
end

local function is_wanted(link)
  return distance_to_head(link, (dictionary():get(link.key .. " next") or 0) + 1) > 0
end

-- This alone gives exclusion between workers, so a race over tickets costs only order.
local function claim(link)
  local dict, key, worker = dictionary(), link.key .. " owner", ngx.worker.pid()
  ngx.update_time() -- a lease runs from nginx's cached time, which a slow handler leaves behind
  return dict:get(key) == worker and dict:expire(key, LEASE) or dict:add(key, worker, LEASE)
end

local function publish_pace(link)
  local _, _, ready_at = link.machine:state()
  local seconds = math.max(0, ready_at - runtime.now()) + PACE_MEMORY
  dictionary():set(link.key .. " pace", link.machine:pace(), seconds)
end

local function disown(link)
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
  turn.is_overdue = runtime.now() > turn.due + GRACE
  return was_overdue and turn.is_overdue
end

local function is_done_with(link)
  local is_open, held_until = link.machine:state()
  local is_spare = runtime.now() >= held_until and (ngx.worker.exiting() or is_wanted(link))
  return not is_open or is_spare
end

local function look_after(link)
  if not claim(link) or link.holder and has_lost_holder(link) then
    link:abandon()
  end
  if not link.holder and is_done_with(link) then
    link:abandon()
    disown(link)
  end
end

local function watch()
  while next(owned) do
    ngx.sleep(WATCH_TICK)
    for link in pairs(owned) do
      look_after(link)
    end
  end
  is_watched = false
end

local function take_over(link)
  if not owned[link] then
    owned[link] = true
    link.machine:pace(dictionary():get(link.key .. " pace"))
  end
  -- With no delay, since an old worker that lives on after a reload grants no other timer.
  is_watched = is_watched or ngx.timer.at(0, watch)
end

function queue.enter(link, turn, deadline)
  nginx.check_phase()
  local dict = dictionary()
  local ticket = dict:incr(link.key .. " next", 1, 0) or 0
  local key = link.key .. " " .. ticket
  local admitted
  repeat
    ngx.update_time()
    dict:set(key, true, LEASE)
    local distance = math.max(0, distance_to_head(link, ticket))
    admitted = distance == 0 and not link.holder and claim(link)
  until admitted or not runtime.tick(math.min(TICK * (distance + 1), LONGEST_TICK), deadline)
  dict:delete(key)
  if admitted then
    turn.due = runtime.now()
    take_over(link)
  end
  return admitted
end

---Called before each wait of a turn, which must show soon that its request is still alive.
---@param link sign.Link
---@param deadline number
---@return number deadline
function queue.stir(link, deadline)
  if claim(link) then
    publish_pace(link)
  end
  return math.min(deadline, runtime.now() + HEARTBEAT)
end

function queue.leave(link)
  if link.machine:state() then
    publish_pace(link)
  else
    disown(link)
  end
end

function queue.is_idle(link)
  return not link.holder
end

return queue
