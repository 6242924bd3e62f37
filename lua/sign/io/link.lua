-- One port, shared by every device that names it. The rules are a state machine in C; this carries
-- out its steps and does the waiting, since LuaJIT cannot yield through C. A link outlives its
-- devices for as long as its gap lasts, so that temporaries made in a loop keep their pacing.
local core = require "sign.core"
local runtime = require "sign.runtime"

local TRACE_BATCH = 256
local BRIEF_HOLD = 0.03 -- the longest that a finalizer may hold up the program
local LINGER = 10 -- in nginx it may not at all, and the next request may want the port
local OUSTED = "the command was held up so long that another took the port"

---One use of a link.
---@class sign.Turn
---@field thread thread|"main"
---@field call function it is the first argument of this, for as long as it lives
---@field due number when it will next stir
---@field device? sign.Device
---@field codec? sign.core.Codec the device's, which may be closed meanwhile
---@field bytes? string
---@field compose? fun(): string? makes the bytes again
---@field untraced? string input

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

---@param key any the same for every name of one port
---@param endpoint sign.Endpoint
---@return sign.Link
---@return any share the port closes once nobody holds this
function Link.join(key, endpoint)
  local link = links[key] or new_link(key, endpoint)
  local share = shares[key]
    or on_collection(function(collected)
      close_if_unused(link, collected)
    end)
  links[key], shares[key] = link, share
  return link, share
end

local function wait(link, turn, deadline, fd, mode)
  turn.due = link.shared and link.shared.stir(link, deadline) or deadline
  runtime.wait_until(turn.due, fd, mode)
  return true
end

local function hold(link)
  link.connection:hold(runtime.now(), (select(2, link.machine:state())))
end

-- An error in the user's function must not break the exchange off, so it is raised afterwards.
local function trace(turn, direction, bytes)
  local finished, problem = pcall(turn.device.settings.trace, direction, bytes)
  turn.trace_error = turn.trace_error or not finished and { problem }
end

-- What comes in pieces is traced in one.
local function trace_input(turn, received, reads_on)
  turn.untraced = (turn.untraced or "") .. (type(received) == "string" and received or "")
  if #turn.untraced >= (reads_on and TRACE_BATCH or 1) then
    trace(turn, "rx", turn.untraced)
    turn.untraced = ""
  end
end

-- Returns what the step gave, or nil, message, code.
local function perform(link, turn, step, deadline, packet)
  if step == "wait" then
    return wait(link, turn, deadline)
  elseif step == "compose" then
    turn.bytes = turn.compose and turn.compose() or turn.bytes
    return true
  elseif step == "write" then
    hold(link)
  end
  local connection, device = link.connection, turn.device
  local is_to_trace = step == "write" and device.settings.trace
  while link.holder == turn do
    turn.due = deadline
    local result, message, code, mode =
      connection[step](connection, runtime.now(), deadline, packet or turn.bytes, device.rules)
    if is_to_trace then -- no sooner, or the time that it takes would come off the gap
      is_to_trace = false
      trace(turn, "tx", packet)
    end
    if result ~= false then
      return result, message, code
    end
    local wake_at, fd = message, code
    wait(link, turn, wake_at, fd, mode)
  end
end

-- `cause` is the message of the last step that failed.
local function conclude(turn, cause, data, message, code, by_port)
  local hint = (turn.device.family.hints or {})[code]
  if by_port then
    message = cause .. message
  elseif hint then
    message = message .. "; " .. hint
  end
  turn.data, turn.message, turn.code = data, message, code
end

local function carry_out(link, turn)
  local device, result, cause, code = turn.device, true, nil, nil
  while link.holder == turn do
    -- After the step come its deadline and packet, or at the end the command's result.
    local step, first, second, third, fourth =
      link.machine:next(device.rules, turn.codec, turn.bytes, runtime.now(), result, code)
    if device.settings.trace then
      trace_input(turn, result, step == "read")
    end
    if step == "done" then
      return conclude(turn, cause, first, second, third, fourth)
    end
    local message
    result, message, code = perform(link, turn, step, first, second)
    cause = message or cause
  end
  turn.message, turn.code = OUSTED, "io"
end

-- Leaves the line quiet for whoever gets the port next.
local function release(link, turn)
  local _, held_until = link.machine:state()
  while link.holder == turn and runtime.now() < held_until do
    wait(link, turn, held_until)
  end
  if link.holder == turn then
    link.release_wanted = false
    link.connection:close(0, 0)
    link.machine:closed(runtime.now())
  end
end

local function take_turn(turn, link, deadline)
  local queue, device = queue_of(link), turn.device
  if queue and not queue.enter(link, turn, deadline) then
    return
  end
  link.holder, turn.has_run = turn, true
  if device then
    link.machine:begin(deadline)
    carry_out(link, turn)
  end
  if link.release_wanted or not (device and device.codec and device.settings.keep_open) then
    release(link, turn)
  end
  if link.holder == turn then
    hold(link)
    link.holder = nil
  end
  queue = not link.holder and queue_of(link)
  if queue then
    queue.leave(link)
  end
end

local function run(link, turn, seconds)
  local loop, deadline = runtime.running_loop(), runtime.now() + seconds
  local function action()
    turn.thread, turn.call, turn.due = coroutine.running() or "main", take_turn, runtime.now()
    take_turn(turn, link, deadline)
  end
  if loop then
    loop:run_command(action)
  else
    action()
  end
  return turn.has_run
end

---@param device sign.Device
---@param bytes string
---@param compose? fun(): string? makes the bytes again, just before they leave
---@return string? data what the sign's answer carried, or ""
---@return string? message
---@return sign.Code? code
function Link:transmit(device, bytes, compose)
  local turn = { device = device, codec = device.codec, bytes = bytes, compose = compose }
  local seconds = device.settings.wait
  if not run(self, turn, seconds) then
    return nil, ("other commands kept the port for more than %g s"):format(seconds), "busy"
  elseif turn.trace_error then
    error(turn.trace_error[1], 0)
  end
  return turn.data, turn.message, turn.code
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
