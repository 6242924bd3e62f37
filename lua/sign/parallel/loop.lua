-- Coroutines over one poll. While one of its tasks runs, the library waits through this loop.
local Bell = require "sign.parallel.bell"
local core = require "sign.core"
local Group = require "sign.parallel.group"
local is_yieldable = require "sign.is_yieldable"
local runtime = require "sign.runtime"
local wait_any = require "sign.parallel.wait_any"

local NESTING_LIMIT = 16

---@class sign.Task
---@field thread thread
---@field group? sign.Group none for a command
---@field on_end fun(finished: boolean, ...: any)

---@class sign.Waiter
---@field task? sign.Task none if it drives the loop itself
---@field deadline number
---@field fd? integer
---@field mode? "read"|"write"
---@field is_sleeper? boolean woken when the wall clock is set
---@field ready? boolean
---@field over? boolean

---@class sign.Loop: sign.Scheduler
---@field current? sign.Task
---@field private waiters sign.Waiter[]
---@field private depth integer how many calls are driving it
---@field private alarm? sign.core.Channel
local Loop = {}
Loop.__index = Loop

---@return sign.Loop
function Loop.new()
  return setmetatable({ waiters = {}, depth = 0 }, Loop)
end

---@return boolean
function Loop:is_running()
  local status = self.current and coroutine.status(self.current.thread)
  return status == "running" or status == "normal"
end

---@param action function
---@param on_end fun(finished: boolean, ...: any) gets what pcall would return
---@param group? sign.Group
function Loop:spawn(action, on_end, group)
  local thread = coroutine.create(function()
    return action() -- Lua 5.1 starts a coroutine only with a Lua function
  end)
  table.insert(
    self.waiters,
    { task = { thread = thread, on_end = on_end, group = group }, deadline = -math.huge }
  )
end

local function settle(loop, task, finished, ...)
  if coroutine.status(task.thread) == "dead" then
    task.on_end(finished, ...)
  elseif ... ~= loop then -- the task's own coroutine.yield(): it goes on in the next round
    table.insert(loop.waiters, { task = task, deadline = -math.huge })
  end
end

---@private
function Loop:resume(task)
  local outer_task, outer_loop = self.current, runtime.loop
  self.current, runtime.loop = task, self
  settle(self, task, coroutine.resume(task.thread))
  self.current, runtime.loop = outer_task, outer_loop
end

-- Deep in nested calls only commands go on, which never nest further.
local function may_wake(loop, waiter)
  return loop.depth <= NESTING_LIMIT or not waiter.task or not waiter.task.group
end

---@private
---@return boolean clock_was_set
function Loop:poll()
  local watches, deadline = {}, math.huge
  for _, waiter in ipairs(self.waiters) do
    if not waiter.over and may_wake(self, waiter) then
      deadline = math.min(deadline, waiter.ready and -math.huge or waiter.deadline)
      watches[#watches + 1] = waiter.fd and waiter or nil
    end
  end
  local alarm = self.alarm and { fd = self.alarm:fd() }
  watches[#watches + 1] = alarm
  -- Only the outermost call runs in the coroutine that a host's event loop knows.
  wait_any(watches, math.max(0, deadline - runtime.now()), self.depth == 1)
  return alarm and alarm.ready and self.alarm:read() ~= "" or false
end

-- A task may drive the loop from within, so those that are due stay listed until they are woken.
---@private
function Loop:turn()
  local clock_was_set, now = self:poll(), runtime.now()
  local due, waiting = {}, {}
  for _, waiter in ipairs(self.waiters) do
    if not waiter.over then
      waiter.ready = waiter.ready or clock_was_set and waiter.is_sleeper
      waiting[#waiting + 1] = waiter
      due[#due + 1] = (waiter.ready or now >= waiter.deadline) and waiter or nil
    end
  end
  self.waiters = waiting
  for _, waiter in ipairs(due) do
    if not waiter.over and may_wake(self, waiter) then
      waiter.over = true
      if waiter.task then
        self:resume(waiter.task)
      end
    end
  end
end

---@private
function Loop:can_yield()
  return self.current and coroutine.running() == self.current.thread and is_yieldable()
end

---Returns once the waiter is over. Where the caller cannot yield to the loop, it drives the loop.
---@param waiter sign.Waiter
function Loop:block(waiter)
  table.insert(self.waiters, waiter)
  if self:can_yield() then
    waiter.task = self.current
    coroutine.yield(self)
    return
  end
  self.depth = self.depth + 1
  while not waiter.over do
    self:turn()
  end
  self.depth = self.depth - 1
end

function Loop:wait(seconds, fd, mode)
  local waiter = { deadline = runtime.now() + seconds, fd = fd, mode = mode }
  self:block(waiter)
  return waiter.ready or false
end

-- A command is a task of its own, so that it goes on even if its caller is held up in a nested
-- call, and its link with it.
function Loop:run_command(action)
  if not self.current.group then
    return action()
  end
  local waiter, failure = { deadline = math.huge }, nil
  self:spawn(action, function(finished, problem)
    waiter.deadline, failure = -math.huge, not finished and { problem }
  end)
  self:block(waiter)
  if failure then
    error(failure[1], 0)
  end
end

function Loop:new_bell()
  return self.current.group and self.current.group:adopt(Bell.new(self))
end

---@return boolean told whether sleepers will be woken when the wall clock is set
function Loop:watch_clock()
  self.alarm = self.alarm or core.open_alarm()
  return self.alarm ~= nil
end

function Loop:run_group(actions)
  local is_outermost, remaining = self.depth == 0, #actions
  local all_done = { deadline = remaining > 0 and math.huge or -math.huge }
  local finished = Group.run(actions, self.current and self.current.group, function(group, on_end)
    for index, action in ipairs(actions) do
      self:spawn(action, function(...)
        on_end(index, ...)
        remaining = remaining - 1
        all_done.deadline = remaining > 0 and math.huge or -math.huge
      end, group)
    end
    self:block(all_done)
  end)
  if is_outermost and self.alarm then
    self.alarm:close()
  end
  return finished
end

return Loop
