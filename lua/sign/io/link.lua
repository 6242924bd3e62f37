-- One port, shared by every device that names it. The rules are a state machine in C; this gives
-- commands their turns and does the waiting, since LuaJIT cannot yield through C. A link outlives
-- its devices for as long as its gap lasts, so that temporaries made in a loop keep their pacing.
local core = require "sign.core"
local runtime = require "sign.runtime"

local LONGEST_BLOCK = 0.03 -- the longest that a finalizer may block
local LINGER = 10 -- in nginx it may not at all, and the next request may want the port
local LEASE_LOST = "the command was held up so long that another took the port"

---@class (partial) sign.Link
local Link = {}
Link.__index = Link

local links = {}
local link_count = 0
local sweep_at = 16
local shares = setmetatable({}, { __mode = "v" }) -- by key: what a link's devices hold

-- Returns nil until someone asks while the link is held. So a program that sends one command at a
-- time never loads a queue.
local function queue_of(link)
  if link.holder and not link.queue then
    link.queue = require "sign.io.queue"
  end
  return link.queue
end

local function is_idle(link)
  local queue = queue_of(link)
  return not queue or queue.is_idle(link)
end

local function notify_watchers(link)
  if link.watchers then
    link.watchers:notify(link.connection)
  end
end

---Closes the port, and shuts out whoever holds it, should that ever resume.
---@param held_until? number it blocks until then
function Link:close(held_until)
  local now = runtime.now()
  self.holder = nil
  self.connection:close(now, held_until or now)
  self.machine:closed(runtime.now())
  notify_watchers(self)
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
  local closes_at = held_until + (link.is_shared and LINGER or -LONGEST_BLOCK)
  local has_new_devices = shares[link.key] ~= nil and shares[link.key] ~= share
  if has_new_devices or not is_open then
    return
  elseif is_idle(link) and runtime.now() >= closes_at then
    link:close(held_until)
    return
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
      links[key] = nil
      link_count = link_count - 1
    end
  end
  sweep_at = link_count * 2 + 16
end

local function new_link(key, endpoint)
  if link_count >= sweep_at then
    sweep()
  end
  link_count = link_count + 1
  -- A table that serves as a port exists in one worker only.
  local is_shared = runtime.nginx ~= nil and type(key) == "string"
  return setmetatable({
    key = key,
    machine = core.new_link(endpoint),
    connection = core.new_connection(endpoint),
    is_shared = is_shared,
    queue = is_shared and require "sign.io.nginx_queue" or nil,
  }, Link)
end

-- A link's port closes once no device holds its share.
local function join(device, key)
  local link = links[key] or new_link(key, device.endpoint)
  local share = shares[key]
  if not share then
    share = on_collection(function(collected)
      close_if_unused(link, collected)
    end)
  end
  links[key] = link
  shares[key] = share
  device.link = link
  device.share = share
  return link
end

local function wait(link, turn, deadline, fd, mode)
  if link.is_shared then
    deadline = link.queue.renew(link, turn, deadline)
  end
  turn.expires_at = deadline
  return runtime.wait_until(deadline, fd, mode)
end

-- Leaves the line quiet for whoever gets the port next.
local function close_after_gap(link, turn)
  local _, held_until = link.machine:state()
  while link.holder == turn and runtime.now() < held_until do
    wait(link, turn, held_until)
  end
  if link.holder == turn then
    link.release_wanted = false
    link:close()
  end
end

local function leave(link, turn)
  local device = turn.device
  local keeps_open = device and device.codec and device.settings.keep_open
  if link.release_wanted or not keeps_open then
    close_after_gap(link, turn)
  end
  if link.holder == turn then
    link.holder = nil
  end
  notify_watchers(link)
  local queue = queue_of(link)
  if queue then
    queue.leave(link, turn)
  end
end

local function enter(link, turn, deadline)
  if turn.has_no_wait_limit then
    deadline = math.huge
  end
  local queue = queue_of(link)
  if queue and not queue.enter(link, turn, deadline) then
    return false
  end
  link.holder = turn
  return true
end

-- Runs the machine until the command has ended, or the sign has failed an attempt. `core.advance`
-- returns what it needs of Lua ("wait", or the name of a callback) with three arguments, and its next
-- call takes the three results. Once it needs nothing, the three values are the outcome.
---@return any data
---@return string? message
---@return sign.Code? code
local function attempt(link, turn, deadline, attempts)
  local need, first, second, third
  link.machine:begin(deadline, attempts)
  repeat
    need, first, second, third = core.advance(link, turn, runtime.now, first, second, third)
    if need == "wait" then
      first, second, third = wait(link, turn, first, second, third)
    elseif need then
      first, second, third = require("sign.io.callbacks")[need](link, turn, first, second, third)
    end
  until not need or link.holder ~= turn
  if need then
    return nil, LEASE_LOST, "io"
  end
  return first, second, third
end

-- retry.lua is handed these, since it cannot require this file in turn.
local STEPS = { enter = enter, leave = leave, attempt = attempt, queue_of = queue_of }

-- A program whose signs all work never loads the rules for those that do not.
local function run_attempts(link, turn, deadline)
  if turn.is_cancelled then
    return nil, "the command was cancelled", "io"
  end
  local was_failing = link.queue and link.queue.is_failing(link, turn.sign)
  local data, message, code = attempt(link, turn, deadline, 0)
  if data and not was_failing then
    link.last_working = turn.sign
    return data
  end
  return require("sign.io.retry").continue_attempts(
    STEPS,
    link,
    turn,
    deadline,
    was_failing,
    data,
    message,
    code
  )
end

---Returns nothing if the turn never came.
---@param turn sign.Turn
---@param link sign.Link
---@param deadline number for the turn to come
local function take_turn(turn, link, deadline)
  turn.thread = coroutine.running() or "main"
  turn.arrived_at = runtime.now()
  turn.expires_at = turn.arrived_at
  if not enter(link, turn, deadline) then
    return
  end
  ---@type string?, string?, sign.Code?
  local data, message, code = "", nil, nil
  if turn.device then
    data, message, code = run_attempts(link, turn, deadline)
  end
  leave(link, turn)
  return data, message, code
end

---Whether a turn of the running coroutine is still on its stack, as it is when the caller is a
---finalizer or a trace function.
---@param turn sign.Turn
---@return boolean
function Link.is_on_stack(turn)
  return core.is_running(take_turn, turn)
end

local function run(link, turn, seconds)
  local loop = runtime.running_loop()
  if loop then
    return loop:run_command(take_turn, turn, link, runtime.now() + seconds)
  end
  return take_turn(turn, link, runtime.now() + seconds)
end

---@param device sign.Device
---@param command sign.Command it becomes the turn, so it cannot be sent twice
---@return string? data what the sign's answer carried, or ""
---@return string? message
---@return sign.Code? code
function Link.transmit(device, command)
  local key = core.port_key(device.endpoint)
  local link = device.link
  if not link or link.key ~= key then
    link = join(device, key)
  end
  local turn = command --[[@as sign.Turn]]
  turn.device = device
  turn.codec = device.codec or nil
  turn.sign = device.sign_name
  turn.patience = device.settings.wait / 2
  local data, cause, code = run(link, turn, device.settings.wait)
  if turn.trace_error then
    error(turn.trace_error[1], 0)
  elseif data then
    return data
  end
  if not cause then -- its turn never came
    cause = ("other commands kept the port for more than %g s"):format(device.settings.wait)
    code = "busy"
  end
  return nil, device.label .. ": " .. core.printable(cause), code
end

---Closes the port now, or after the command that is using it. The next command opens it again.
function Link:release()
  local is_open = self.machine:state()
  if is_open or not is_idle(self) then
    local has_had_turn = run(self, {}, 0) -- a turn with no device only closes the port
    self.release_wanted = not has_had_turn
  end
end

return Link
