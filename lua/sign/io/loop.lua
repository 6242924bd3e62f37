-- Runs coroutines side by side. While one of its tasks runs, the library waits through this loop.
-- A task that waits is in the heap of timers, and yields. One that cannot yield runs the loop
-- itself until it is due, so such calls nest.
local core = require "sign.core"
local coroutines = require "sign.io.coroutines"
local runtime = require "sign.runtime"
local timers = require "sign.io.timers"

local NESTING_LIMIT = 16
local HOOK_TICK = 0.005 -- for systems with no poller
local ALARM_TICK = 0.25 -- for systems with no alarm

---@class sign.Task: sign.Timed
---@field thread? thread none for the caller of the outermost sign.parallel
---@field parent? sign.Task the one that waits for its end
---@field on_end? fun(index: integer, finished: boolean, ...: any)
---@field index? integer
---@field group? sign.Group
---@field fd? integer
---@field mode? "read"|"write"
---@field ready? boolean
---@field runs_loop? boolean it cannot yield, so it runs the loop until it is due
---@field is_interruptible? boolean
---@field in_command? boolean

---@class sign.Loop: sign.Scheduler
---@field current sign.Task
---@field package patch sign.CoroutinePatch
---@field package heap table
---@field package by_fd table<integer, sign.Task>
---@field package deferred sign.Task[] due, but too deep in nested calls to be resumed
---@field package depth integer how many calls are running it
---@field package poller? sign.core.Channel|false
---@field package alarm? sign.core.Channel|false
---@field package hang_ups? sign.core.Channel|false a poller for idle ports, which input must not wake
---@field package hang_up_events table<integer, table<sign.Event, true>> by descriptor
---@field package is_asleep? boolean
local Loop = {}
Loop.__index = Loop

---@return sign.Loop
function Loop.new()
  return setmetatable({
    current = {},
    patch = coroutines.new_patch(),
    heap = { count = 0 },
    by_fd = {},
    deferred = {},
    depth = 0,
    hang_up_events = setmetatable({}, { __mode = "v" }),
  }, Loop)
end

---@return boolean
function Loop:is_running()
  local status = self.current.thread and coroutine.status(self.current.thread)
  return status == "running" or status == "normal"
end

function Loop:group()
  return self.current.group
end

---Ends a task's wait.
---@param task sign.Task
function Loop:wake(task)
  if task.place then
    timers.set(self.heap, task, math.min(task.at, runtime.now()))
  end
  if self.is_asleep and self.alarm then -- another of the host's coroutines is calling
    self.alarm:signal()
  end
end

local function spawn(loop, action, task)
  task.thread = coroutines.create_task(action)
  timers.set(loop.heap, task, runtime.now())
end

local function after_resume(loop, task, finished, ...)
  if not finished and (not task.on_end or runtime.is_interrupt(...)) then
    error(..., 0) -- Ctrl-C ends every task, though LuaJIT raises it in just one
  elseif coroutine.status(task.thread) == "dead" then
    task.on_end(task.index, finished, ...)
  elseif ... ~= coroutines.WAITING then -- its own coroutine.yield(): it goes on in the next round
    timers.set(loop.heap, task, runtime.now())
  end
end

-- A wait can only pass through the user's own coroutines if we are the ones who resume them.
-- luacheck: push ignore 122
local function enter(loop, task)
  loop.current = task
  runtime.loop = loop
  coroutine.resume = loop.patch.resume
  coroutine.wrap = loop.patch.wrap
  after_resume(loop, task, loop.patch.host_resume(task.thread))
end

local function resume(loop, task)
  local outer_task = loop.current
  local outer_loop = runtime.loop
  local outer_resume = coroutine.resume
  local outer_wrap = coroutine.wrap
  local finished, problem = pcall(enter, loop, task) -- Ctrl-C is raised as the task comes back
  coroutine.resume = outer_resume
  coroutine.wrap = outer_wrap
  loop.current = outer_task
  runtime.loop = outer_loop
  if not finished then
    error(problem, 0)
  end
end
-- luacheck: pop

local function poll_each(loop, seconds, hook)
  local watches = {}
  local ready = {}
  for _, task in pairs(loop.by_fd) do
    watches[#watches + 1] = task
  end
  if hook or not watches[1] then
    local wait = hook or runtime.wait
    wait(watches[1] and math.min(seconds, HOOK_TICK) or seconds)
    seconds = 0
  end
  core.poll(watches, seconds)
  for _, task in ipairs(watches) do
    if task.ready then
      table.insert(ready, task.fd)
    end
  end
  return ready
end

local function mark_ready(loop, task)
  if task then
    task.ready = true
    loop:wake(task)
  end
end

local function watch(loop, task)
  if loop.poller and not loop.poller:watch(task.fd, task.mode) then
    mark_ready(loop, task) -- as poll does for a plain file
  end
end

local function open_poller(loop)
  loop.poller = core.open_poller() or false
  for _, task in pairs(loop.by_fd) do
    watch(loop, task)
  end
end

local function await_descriptors(loop, seconds)
  -- Only the outermost call runs in the coroutine that a host's event loop knows.
  local hook = loop.depth == 1 and runtime.hook and runtime.hook()
  if not loop.poller then
    return poll_each(loop, seconds, hook)
  end
  if hook or seconds > 0 then
    local wait = hook or runtime.wait
    wait(seconds, loop.poller:fd(), "read")
  end
  return loop.poller:ready()
end

-- Deep in nested calls, only commands go on, which may hold a port, and what the caller waits for.
local function may_resume(loop, task, caller)
  if loop.depth <= NESTING_LIMIT or task.in_command then
    return true
  end
  while task and task ~= caller do
    task = task.parent
  end
  return task == caller
end

local function run_next(loop, caller)
  local task = timers.pop(loop.heap)
  if loop.by_fd[task.fd] == task then
    loop.by_fd[task.fd] = nil
  end
  if task.runs_loop then
    task.runs_loop = false
  elseif may_resume(loop, task, caller) then
    resume(loop, task)
  else
    table.insert(loop.deferred, task)
  end
end

local function run_once(loop, caller)
  local heap = loop.heap
  if loop.poller == nil and next(loop.by_fd) then
    open_poller(loop)
  end
  loop.is_asleep = true
  local ready = await_descriptors(loop, math.max(0, heap[1].at - runtime.now()))
  loop.is_asleep = false
  for _, fd in ipairs(ready) do
    mark_ready(loop, loop.by_fd[fd])
  end
  local now = runtime.now()
  local last = heap.count
  while caller.runs_loop and heap[1].at <= now and heap[1].order <= last do
    run_next(loop, caller)
  end
end

local function run_until_due(loop, task)
  task.runs_loop = true
  loop.depth = loop.depth + 1
  while task.runs_loop do
    run_once(loop, task)
  end
  loop.depth = loop.depth - 1
  local deferred = loop.deferred
  loop.deferred = {}
  for _, other in ipairs(deferred) do
    timers.set(loop.heap, other, other.at)
  end
end

function Loop:wait(seconds, fd, mode)
  local task = self.current
  task.fd = fd
  task.mode = mode
  task.ready = false
  timers.set(self.heap, task, runtime.now() + seconds)
  if fd then
    self.by_fd[fd] = task
    watch(self, task)
  end
  if task.thread and coroutines.can_reach_loop() then
    coroutine.yield(coroutines.WAITING)
  else
    run_until_due(self, task)
  end
  return task.ready
end

-- Starts one of the loop's own tasks, which go on however deeply calls are nested.
local function spawn_watcher(loop, watcher)
  local function action()
    watcher(loop)
  end
  spawn(loop, action, { in_command = true })
end

local function watch_alarm(loop)
  while true do
    loop:wait(math.huge, loop.alarm:fd(), "read")
    loop.alarm:read()
    local sleepers = {}
    for _, task in ipairs(loop.heap) do
      if task.is_interruptible then
        table.insert(sleepers, task)
      end
    end
    for _, task in ipairs(sleepers) do
      loop:wake(task)
    end
  end
end

local function open_alarm(loop)
  if loop.alarm == nil then
    loop.alarm = core.open_alarm() or false
    if loop.alarm then
      spawn_watcher(loop, watch_alarm)
    end
  end
end

---A wait that `wake` ends from anywhere, and so does setting the wall clock.
---@param seconds number
---@param fd? integer it ends the wait too, once it is readable
function Loop:wait_interruptible(seconds, fd)
  local task = self.current
  open_alarm(self)
  task.is_interruptible = true
  self:wait(self.alarm and seconds or math.min(seconds, ALARM_TICK), fd, fd and "read")
  task.is_interruptible = false
end

local function run_tasks(loop, actions, group, on_end)
  local caller = loop.current
  local remaining = #actions
  local function end_task(...)
    on_end(...)
    remaining = remaining - 1
    if remaining == 0 then
      loop:wake(caller)
    end
  end
  for index, action in ipairs(actions) do
    local task = { parent = caller, on_end = end_task, index = index, group = group }
    task.in_command = not group
    spawn(loop, action, task)
  end
  while remaining > 0 do
    loop:wait(math.huge)
  end
end

local function close_channel(channel)
  if channel then
    channel:close()
  end
end

function Loop:run_all(actions, group)
  run_tasks(self, actions, group, group.on_end)
  if self.depth == 0 then
    close_channel(self.poller)
    close_channel(self.alarm)
    close_channel(self.hang_ups)
  end
end

---Starts a task beside the running one. Nothing waits for it, and it is dropped with the loop.
---@param action function
---@param on_end fun(finished: boolean, problem: any) as pcall would return
function Loop:spawn(action, on_end)
  local task = { group = self.current.group }
  function task.on_end(_, finished, problem)
    on_end(finished, problem)
  end
  spawn(self, action, task)
end

local function run_as_task(loop, action, turn, link, deadline)
  local ending
  local function command()
    return action(turn, link, deadline)
  end
  run_tasks(loop, { command }, nil, function(_, ...)
    ending = { ... }
  end)
  if not ending[1] then
    error(ending[2], 0)
  end
  return ending[2], ending[3], ending[4]
end

---Calls a function that takes a turn on a link. A caller that cannot yield may be held up below
---others that want the link, so its command becomes a task of its own.
---@param action fun(turn: sign.Turn, link: sign.Link, deadline: number): string?, string?, sign.Code?
function Loop:run_command(action, turn, link, deadline)
  local task = self.current
  if task.group and not coroutines.can_reach_loop() then
    return run_as_task(self, action, turn, link, deadline)
  end
  task.in_command = true
  local data, message, code = action(turn, link, deadline)
  task.in_command = not task.group
  if self.depth > NESTING_LIMIT then
    self:wait(0) -- to be deferred, since what follows might nest further
  end
  return data, message, code
end

---@class sign.LoopEvent: sign.Event
---@field package loop sign.Loop
---@field package task? sign.Task
local Event = {}
Event.__index = Event

function Event:wait(seconds, fd)
  self.task = self.loop.current
  self.loop:wait_interruptible(seconds, fd)
  self.task = nil
end

function Event:signal()
  if self.task then
    self.loop:wake(self.task)
  end
end

local function watch_hang_ups(loop)
  while true do
    loop:wait(math.huge, loop.hang_ups:fd(), "read")
    for _, fd in ipairs(loop.hang_ups:ready()) do
      for event in pairs(loop.hang_up_events[fd] or {}) do
        event:signal()
      end
    end
  end
end

function Event:signal_on_hang_up(fd, events)
  local loop = self.loop
  if loop.hang_ups == nil then
    loop.hang_ups = core.open_poller() or false
    if loop.hang_ups then
      spawn_watcher(loop, watch_hang_ups)
    end
  end
  loop.hang_up_events[fd] = events
  if not loop.hang_ups then
    return false
  end
  return loop.hang_ups:watch(fd, "hang-up")
end

function Event.close() end

function Loop:new_event()
  return setmetatable({ loop = self }, Event)
end

return Loop
