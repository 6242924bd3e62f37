-- The functions of one sign.parallel call, and their results.
local Loop = require "sign.parallel.loop"
local runtime = require "sign.runtime"

local TICK = 1 -- where the system cannot tell us that the wall clock was set

---@class sign.Group
---@field results any[][]
---@field failure? {[1]: any} the first error
---@field package loop sign.Loop
---@field package cancelled? boolean
---@field package members table<sign.Group|sign.LoopBell, true> what is cancelled with it
local Group = {}
Group.__index = Group

---@class sign.LoopBell: sign.Bell
---@field package group sign.Group
---@field package waiter? sign.Waiter
local Bell = {}
Bell.__index = Bell

function Bell:wait(seconds)
  local loop = self.group.loop
  seconds = loop:watch_clock() and seconds or math.min(seconds, TICK)
  self.waiter = { deadline = self.cancelled and 0 or runtime.now() + seconds, is_sleeper = true }
  loop:block(self.waiter)
end

function Bell:ring()
  if self.waiter then
    self.waiter.deadline = -math.huge
  end
end

function Bell:cancel()
  self.cancelled = true
  self:ring()
end

function Bell:close()
  self.group.members[self] = nil
end

---@return sign.Bell
function Group:new_bell()
  local bell = setmetatable({ group = self, cancelled = self.cancelled }, Bell)
  self.members[bell] = true
  return bell
end

function Group:cancel()
  self.cancelled = true
  for member in pairs(self.members) do
    member:cancel()
  end
end

local function run_all(group, actions)
  local remaining = #actions
  local all_done = { deadline = remaining > 0 and math.huge or -math.huge }
  for index, action in ipairs(actions) do
    group.loop:spawn(action, function(finished, ...)
      group.results[index] = finished and { ... } or {}
      if not finished and not group.failure then
        group.failure = { (...) }
        group:cancel()
      end
      remaining = remaining - 1
      all_done.deadline = remaining > 0 and math.huge or -math.huge
    end, group)
  end
  group.loop:block(all_done)
end

---@param actions function[]
---@param running_loop? sign.Loop that of the call which this one is inside
---@return sign.Group finished
function Group.run(actions, running_loop)
  local parent = running_loop and running_loop.current.group
  local group = { loop = running_loop or Loop.new(), results = {}, members = {} }
  if parent then
    group.cancelled, parent.members[group] = parent.cancelled, true
  end
  run_all(setmetatable(group, Group), actions)
  if parent then
    parent.members[group] = nil
  elseif not running_loop then
    group.loop:close()
  end
  return group
end

return Group
