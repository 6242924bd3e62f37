-- One port, shared by every device that names it. The rules are a state machine in C; this gives
-- commands their turns and does the waiting, since LuaJIT cannot yield through C. A link outlives
-- its devices for as long as its gap lasts, so that temporaries made in a loop keep their pacing.
local core = require "sign.core"
local runtime = require "sign.runtime"

local BRIEF_HOLD = 0.03 -- the longest that a finalizer may hold up the program
local LINGER = 10 -- in nginx it may not at all, and the next request may want the port
local OUSTED = "the command was held up so long that another took the port"

---One use of a link.
---@class sign.Turn
---@field thread thread|"main"
---@field due number when it will next stir
---@field device? sign.Device
---@field codec? sign.core.Codec the device's, which may be closed meanwhile
---@field bytes? string
---@field compose? fun(): string? makes the bytes again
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

---Closes the port, and shuts out whoever holds it, should that ever resume.
---@param held_until? number it blocks until then
function Link:abandon(held_until)
  local now = runtime.now()
  self.holder = nil
  self.connection:close(now, held_until or now)
  self.machine:closed(runtime.now())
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
  device.link, device.share = link, shares[key] or on_collection(function(collected)
    close_if_unused(link, collected)
  end)
  links[key], shares[key] = link, device.share
  return link
end

local function wait(link, turn, deadline, fd, mode)
  turn.due = link.shared and link.shared.stir(link, deadline) or deadline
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
  link.holder = link.holder ~= turn and link.holder or nil
  local queue = not link.holder and queue_of(link)
  if queue then
    queue.leave(link)
  end
end

---Returns nothing if the turn never came.
---@param turn sign.Turn
---@param link sign.Link
---@param deadline number for the turn to come
function Link.take_turn(turn, link, deadline)
  turn.thread, turn.due = coroutine.running() or "main", runtime.now()
  if queue_of(link) and not queue_of(link).enter(link, turn, deadline) then
    return
  end
  link.holder = turn
  local need, first, second, third
  if turn.device then
    link.machine:begin(deadline)
    repeat
      need, first, second, third = core.advance(link, turn, runtime.now, first, second, third)
      if need then
        local supply = need == "wait" and wait or require("sign.io.callbacks")[need]
        first, second, third = supply(link, turn, first, second, third)
      end
    until not need or link.holder ~= turn
  end
  leave(link, turn)
  if need then
    return nil, OUSTED, "io"
  end
  return first or not second and "", second, third
end

local function run(link, turn, seconds)
  local loop = runtime.running_loop()
  if loop then
    return loop:run_command(Link.take_turn, turn, link, runtime.now() + seconds)
  end
  return Link.take_turn(turn, link, runtime.now() + seconds)
end

---@param device sign.Device
---@param bytes string
---@param compose? fun(): string? makes the bytes again, just before they leave
---@param success? true what to return in place of the data
---@return string|true? data what the sign's answer carried, or ""
---@return string? message
---@return sign.Code? code
function Link.transmit(device, bytes, compose, success)
  local key = core.port_key(device.endpoint)
  local link = device.link and device.link.key == key and device.link or join(device, key)
  local turn = { device = device, codec = device.codec, bytes = bytes, compose = compose }
  local data, cause, code = run(link, turn, device.settings.wait)
  if turn.trace_error then
    error(turn.trace_error[1], 0)
  elseif data then
    return success or data
  end
  cause = cause or ("other commands kept the port for more than %g s"):format(device.settings.wait)
  return nil, device.label .. ": " .. core.printable(cause), code or "busy"
end

---@return integer drops how often a device server has dropped what it had seemed to take
---@return boolean? may_drop whether it yet may
function Link:count_drops()
  if not self.connection.drops then
    return 0
  end
  return self.connection:drops(runtime.now(), not self.holder)
end

---Closes the port now, or after the command that is using it. The next command opens it again.
function Link:release()
  if self.machine:state() or not is_idle(self) then
    self.release_wanted = not run(self, {}, 0)
  end
end

return Link
