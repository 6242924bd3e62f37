-- The functions of one sign.parallel call: their results, and stopping their runners on an error.

---@class sign.Group
---@field results any[][]
---@field failure? {[1]: any} the first error
---@field private cancelled? boolean
---@field private members table<sign.Group|sign.Bell, true> what is cancelled with it
local Group = {}
Group.__index = Group

---@generic T: sign.Group|sign.Bell
---@param member T
---@return T
function Group:adopt(member)
  self.members[member], member.cancelled = true, self.cancelled
  return member
end

---Cancels its members, as ringing a cancelled bell stops whoever sleeps on it.
function Group:ring()
  for member in pairs(self.members) do
    member.cancelled = true
    member:ring()
  end
end

---@param actions function[]
---@param parent? sign.Group that of the call which this one is inside
---@param run_all fun(group: sign.Group, on_end: fun(index: integer, finished: boolean, ...: any))
---@return sign.Group finished
function Group.run(actions, parent, run_all)
  local group = setmetatable({ results = {}, members = setmetatable({}, { __mode = "k" }) }, Group)
  if parent then
    parent:adopt(group)
  end
  for index in ipairs(actions) do
    group.results[index] = {}
  end
  run_all(group, function(index, finished, ...)
    if finished then
      group.results[index] = { ... }
    elseif not group.failure then
      group.failure, group.cancelled = { (...) }, true
      group:ring()
    end
  end)
  return group
end

return Group
