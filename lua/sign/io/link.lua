-- One port, shared by every device that names it. The rules are a state machine in C; this gives
-- commands their turns and does the waiting, since LuaJIT cannot yield through C. A link outlives
-- its devices for as long as its gap lasts, so that temporaries made in a loop keep their pacing.
local core = require "sign.core"
local runtime = require "sign.runtime"

local BRIEF_HOLD = 0.03 -- the longest that a finalizer may hold up the program
local LINGER = 10 -- in nginx it may not at all, and the next request may want the port
local OUSTED = "the command was held up so long that another took the port"
local FAILING_SHARE = 0.1
local CANCELLED = "the command was cancelled"
local WEAK_KEYS = { __mode = "k" }

---What to send, and how.
---@class sign.Command
---@field bytes? string
---@field compose? fun(): string? makes the bytes again, just before they leave
---@field is_last_attempt? boolean the sign gets no retry
---@field is_patient? boolean it waits for its turn however long this program's queue is
---@field is_cancelled? boolean its maker may set this, and then no further attempt begins

---One use of a link.
---@class sign.Turn: sign.Command, sign.Queued
---@field thread thread|"main"
---@field due number when it will next stir
---@field device? sign.Device
---@field codec? sign.core.Codec the device's, which may be closed meanwhile
---@field is_giving_way? boolean it leaves the link, but keeps its place in the queue
---@field is_listed? boolean in the link's `waiting`
---@field event? sign.Event on which it waits there
---@field ticket? integer its place in nginx's queue
---@field cause? string of the last step that failed
---@field untraced? string input
---@field trace_error? {[1]: any}

---@class sign.Link
---@field key any
---@field machine sign.core.Link
---@field connection sign.Connection
---@field holder? sign.Turn
---@field waiting? sign.Turn[] if there are any
---@field shared? sign.SharedQueue across nginx's workers
---@field failing? table<string, true> the signs that failed their last attempt, by name
---@field last_working? string the name of the last sign that a command reached
---@field failed_at? number when the last such attempt ended
---@field package watchers? table<sign.Event, true> each is rung when `inspect` has news
---@field package watched_since? number when the port that they watch was opened
---@field private release_wanted? boolean
local Link = {}
Link.__index = Link

local links, link_count, sweep_at = {}, 0, 16
local shares = setmetatable({}, { __mode = "v" }) -- by key: what a link's devices hold

local function queue_of(link)
  return link.shared or (link.holder or link.waiting) and require "sign.io.queue"
end

local function is_idle(link)
  local queue = queue_of(link)
  return not queue or queue.is_idle(link)
end

-- The watchers know one opening of the port. They must hear when that is over.
local function tell_watchers(link)
  if link.watchers and select(2, link.connection:held(0)) ~= link.watched_since then
    local watchers = link.watchers
    link.watchers = nil
    for event in pairs(watchers) do
      event:signal()
    end
  end
end

---Closes the port, and shuts out whoever holds it, should that ever resume.
---@param held_until? number it blocks until then
function Link:abandon(held_until)
  local now = runtime.now()
  self.holder = nil
  self.connection:close(now, held_until or now)
  self.machine:closed(runtime.now())
  tell_watchers(self)
end

-- Returns an object whose collection calls the action.
local function on_collection(action)
  local newproxy = rawget(_G, "newproxy") -- tables have no __gc before Lua 5.2
  local object = newproxy and newproxy(true) or setmetatable({}, { __gc = action })
  getmetatable(object).__gc = action
  return object
end

local function close_if_unused(link, share)
  local is_open, held_until = link.machine:state()
  local closes_at = held_until + (link.shared and LINGER or -BRIEF_HOLD)
  if (shares[link.key] or share) ~= share or not is_open then
    return
  elseif is_idle(link) and runtime.now() >= closes_at then
    return link:abandon(held_until)
  end
  on_collection(function() -- tries again
    close_if_unused(link, share)
  end)
end

-- Finalizers may run at any moment, so only this function takes links off the list.
local function sweep()
  for key, link in pairs(links) do
    local is_open, _, ready_at = link.machine:state()
    if not shares[key] and not is_open and is_idle(link) and ready_at <= runtime.now() then
      links[key], link_count = nil, link_count - 1
    end
  end
  sweep_at = link_count * 2 + 16
end

local function new_link(key, endpoint)
  if link_count >= sweep_at then
    sweep()
  end
  link_count = link_count + 1
  return setmetatable({
    key = key,
    machine = core.new_link(endpoint),
    connection = core.new_connection(endpoint),
    -- A table that serves as a port exists in one worker only.
    shared = runtime.nginx and type(key) == "string" and require "sign.io.nginx_queue" or nil,
  }, Link)
end

-- A link's port closes once no device holds its share.
local function join(device, key)
  local link = links[key] or new_link(key, device.endpoint)
  device.link, device.share =
    link, shares[key] or on_collection(function(collected)
      close_if_unused(link, collected)
    end)
  links[key], shares[key] = link, device.share
  return link
end

local function wait(link, turn, deadline, fd, mode)
  turn.due = link.shared and link.shared.stir(link, turn, deadline) or deadline
  return runtime.wait_until(turn.due, fd, mode)
end

-- Leaves the line quiet for whoever gets the port next.
local function release(link, turn)
  local _, held_until = link.machine:state()
  while link.holder == turn and runtime.now() < held_until do
    wait(link, turn, held_until)
  end
  if link.holder == turn then
    link.release_wanted = false
    link:abandon()
  end
end

local function leave(link, turn)
  local device = turn.device
  if link.release_wanted or not (device and device.codec and device.settings.keep_open) then
    release(link, turn)
  end
  if link.holder == turn then
    link.holder = nil
  end
  tell_watchers(link)
  local queue = queue_of(link)
  if queue then
    queue.leave(link, turn)
  end
end

local function enter(link, turn, deadline)
  local queue = queue_of(link)
  if queue and not queue.enter(link, turn, turn.is_patient and math.huge or deadline) then
    return false
  end
  link.holder = turn
  return true
end

-- Runs the machine until the command has ended, or the sign has failed an attempt.
local function attempt(link, turn, deadline, attempts)
  local need, first, second, third
  link.machine:begin(deadline, attempts)
  repeat
    need, first, second, third = core.advance(link, turn, runtime.now, first, second, third)
    if need then
      local supply = need == "wait" and wait or require("sign.io.callbacks")[need]
      first, second, third = supply(link, turn, first, second, third)
    end
  until not need or link.holder ~= turn
  if need then
    return nil, OUSTED, "io"
  end
  return first, second, third
end

-- Lets those who wait go first. Returns whether the turn holds the link again.
local function give_way(link, turn)
  turn.gave_way_at = runtime.now()
  turn.is_giving_way = true
  leave(link, turn)
  turn.is_giving_way = false
  return enter(link, turn, runtime.now() + turn.device.settings.wait)
end

-- Attempts follow each other at once only while nobody else wants the line.
local function may_retry(link, turn, was_failing)
  if not queue_of(link).is_wanted(link, turn) then
    return true
  end
  return not was_failing and give_way(link, turn)
end

local function note_attempt(link, turn, has_succeeded, is_failed_by_sign)
  if has_succeeded then
    link.last_working = turn.sign
  end
  if is_failed_by_sign or has_succeeded and (link.failing or link.shared) then
    link.failing = link.failing or {}
    link.failing[turn.sign] = is_failed_by_sign or nil
    queue_of(link).set_failing(link, turn.sign, is_failed_by_sign)
  end
end

local function run_attempts(link, turn, deadline)
  local record = link.shared or link.failing and require "sign.io.queue"
  local was_failing = record and record.is_failing(link, turn.sign)
  local attempts, data, message, code = 0, nil, CANCELLED, "io"
  while not turn.is_cancelled do
    data, message, code = attempt(link, turn, deadline, attempts)
    if link.holder ~= turn then
      break
    end
    local by_sign, has_attempts_left
    by_sign, has_attempts_left, attempts = link.machine:failed_by_sign(turn.device.rules)
    note_attempt(link, turn, data ~= nil, by_sign)
    local wants_retry = by_sign and has_attempts_left and not turn.is_last_attempt
    if not (wants_retry and may_retry(link, turn, was_failing)) then
      break
    end
  end
  return data, message, code
end

---Returns nothing if the turn never came.
---@param turn sign.Turn
---@param link sign.Link
---@param deadline number for the turn to come
function Link.take_turn(turn, link, deadline)
  turn.thread = coroutine.running() or "main"
  turn.arrived_at = runtime.now()
  turn.due = turn.arrived_at
  if not enter(link, turn, deadline) then
    return
  end
  local data, message, code = "", nil, nil
  if turn.device then
    data, message, code = run_attempts(link, turn, deadline)
  end
  leave(link, turn)
  return data, message, code
end

local function run(link, turn, seconds)
  local loop = runtime.running_loop()
  if loop then
    return loop:run_command(Link.take_turn, turn, link, runtime.now() + seconds)
  end
  return Link.take_turn(turn, link, runtime.now() + seconds)
end

---@param device sign.Device
---@param command sign.Command it is used up
---@return string? data what the sign's answer carried, or ""
---@return string? message
---@return sign.Code? code
function Link.transmit(device, command)
  local key = core.port_key(device.endpoint)
  local link = device.link and device.link.key == key and device.link or join(device, key)
  local turn = command --[[@as sign.Turn]]
  turn.device = device
  turn.codec = device.codec
  turn.sign = device.sign_name
  turn.patience = device.settings.wait / 2
  local data, cause, code = run(link, turn, device.settings.wait)
  if turn.trace_error then
    error(turn.trace_error[1], 0)
  elseif data then
    return data
  end
  cause = cause or ("other commands kept the port for more than %g s"):format(device.settings.wait)
  return nil, device.label .. ": " .. core.printable(cause), code or "busy"
end

---How long a failing sign should be left alone, so that all those together take only a small share
---of a line that others still use.
---@param device sign.Device
---@return number seconds
function Link:least_back_off(device)
  local failing = self.failing or {}
  if not failing[device.sign_name] or not self.last_working or failing[self.last_working] then
    return 0
  end
  local count = 0
  for _ in pairs(failing) do
    count = count + 1
  end
  return count * device.settings.timeout / FAILING_SHARE
end

---@return integer losses how often the port has broken after it had worked
---@return string? cause of the last
function Link:losses()
  if not self.connection.losses then
    return 0
  end
  return self.connection:losses()
end

---Looks, with no wait, whether the other end of an open port has gone, which `losses` then counts.
---@param event? sign.Event to be rung when there may be news
---@return boolean must_poll whether there may be news for which no event will ring
---@return boolean? may_drop whether a device server may yet turn us away
function Link:inspect(event)
  local connection, now = self.connection, runtime.now()
  if not connection.held then
    return false
  end
  local fd, opened_at, may_drop = connection:held(now)
  if not fd or self.holder then -- what comes during a command is for that to read
    return fd ~= nil, may_drop
  elseif not connection:inspect(now, now) then
    self:abandon()
    return false
  elseif not event then
    return true, may_drop
  end
  self.watchers = self.watchers or setmetatable({}, WEAK_KEYS)
  self.watchers[event] = true
  self.watched_since = opened_at
  return not event:signal_on_hang_up(fd, self.watchers) or may_drop, may_drop
end

---Closes the port now, or after the command that is using it. The next command opens it again.
function Link:release()
  if self.machine:state() or not is_idle(self) then
    self.release_wanted = not run(self, {}, 0)
  end
end

return Link
