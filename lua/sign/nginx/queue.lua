-- Turns on a link, and its pacing, across requests and workers: in the shared dictionary "sign".
-- Every claim there expires unless it is renewed, so a request or a worker that dies leaves none.
local core = require "sign.core"
local nginx = require "sign.nginx"
local runtime = require "sign.runtime"

local LEASE, HEARTBEAT, GRACE = 2, 0.4, 1
local TICK, LONGEST_TICK = 0.003, 0.2
local PACE_MEMORY = 60 -- seconds past a gap's end, for a next device whose gap is longer

---@class sign.SharedQueue
---@field package prefix string
---@field package link sign.Link
---@field package on_abandoned fun()
---@field package holder? {due: number, seen: number} in this worker
local Queue = {}
Queue.__index = Queue

---@param link sign.Link
---@param on_abandoned fun()
---@return sign.SharedQueue
function Queue.new(link, on_abandoned)
  return setmetatable({ prefix = link.key .. " ", link = link, on_abandoned = on_abandoned }, Queue)
end

local function dictionary()
  return ngx.shared.sign or core.raise("add `lua_shared_dict sign 1m;` to nginx's http block")
end

-- How many tickets lie between the oldest one that is alive and this one.
local function distance_to_head(dict, prefix, ticket)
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

-- Tickets give the order. The lock alone gives exclusion, so a race over tickets costs only order.
local function acquire(dict, prefix, deadline)
  local ticket = dict:incr(prefix .. "next", 1, 0) or 0
  local locked
  repeat
    ngx.update_time() -- a lease runs from nginx's cached time, which a slow handler leaves behind
    dict:set(prefix .. ticket, true, LEASE)
    local distance = distance_to_head(dict, prefix, ticket)
    locked = distance <= 0 and dict:add(prefix .. "lock", ticket, LEASE)
  until locked
    or not runtime.tick(math.min(TICK * (math.max(distance, 0) + 1), LONGEST_TICK), deadline)
  dict:delete(prefix .. ticket)
  return locked and ticket
end

local function abandon(queue)
  queue.holder = nil
  queue.on_abandoned()
end

-- This light thread ends with its request, but not with a light thread that is killed.
local function keep_alive(queue, turn, ticket, owner)
  local dict, lock = dictionary(), queue.prefix .. "lock"
  repeat
    turn.seen = runtime.now()
    dict:expire(lock, LEASE)
    ngx.sleep(HEARTBEAT)
    local is_over = queue.holder ~= turn or coroutine.status(owner) == "dead"
  until is_over or runtime.now() > turn.due + GRACE or dict:get(lock) ~= ticket
end

-- nginx closes an aborted request's sockets, but knows nothing of its serial port.
local function watch_over(_, queue, turn)
  while queue.holder == turn do
    if runtime.now() > turn.seen + LEASE then
      return abandon(queue)
    end
    ngx.sleep(HEARTBEAT)
  end
end

-- After a reload the old worker may live on for hours, and it grants only timers with no delay.
local function start_watch(queue, turn)
  ngx.timer.at(ngx.worker.exiting() and 0 or HEARTBEAT, watch_over, queue, turn)
end

local function share_pace(dict, prefix, line)
  local idle_since, quiet, reopen_at = (dict:get(prefix .. "pace") or ""):match("(%S+) (%S+) (%S+)")
  line:share(
    idle_since and { tonumber(idle_since), tonumber(quiet), tonumber(reopen_at) },
    function(...)
      dict:set(
        prefix .. "pace",
        ("%f %f %f"):format(...),
        math.max(0, line:ready_at() - runtime.now()) + PACE_MEMORY
      )
    end
  )
end

local function hold(queue, ticket, action)
  local turn = { due = runtime.now(), seen = runtime.now() }
  if queue.holder then
    abandon(queue)
  end
  queue.holder = turn
  share_pace(dictionary(), queue.prefix, queue.link.line)
  if not queue.link.key:find("://", 1, true) then
    start_watch(queue, turn)
  end
  local heart = ngx.thread.spawn(keep_alive, queue, turn, ticket, coroutine.running())
  local finished, problem = pcall(action, turn) -- LuaJIT can yield across it
  ngx.thread.kill(heart)
  if queue.holder == turn and not finished then
    abandon(queue)
  elseif queue.holder == turn then
    queue.holder = nil
  end
  return finished, problem
end

---@param deadline number
---@param action fun(turn: sign.Turn)
---@return boolean ran false if the deadline passed first
function Queue:run(deadline, action)
  nginx.check_phase()
  local dict = dictionary()
  local ticket = acquire(dict, self.prefix, deadline)
  if not ticket then
    return false
  end
  local finished, problem = hold(self, ticket, action)
  if dict:get(self.prefix .. "lock") == ticket then
    dict:delete(self.prefix .. "lock")
  end
  return finished or error(problem, 0)
end

---@return boolean
function Queue:is_idle()
  return not self.holder or runtime.now() > self.holder.seen + LEASE
end

return Queue
