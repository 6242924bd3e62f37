-- First in, first out. A value that is waiting already keeps its place.

---@class signctl.Queue
---@field private first integer
---@field private last integer
---@field private values table<integer, any>
---@field private is_waiting table<any, true>
local Queue = {}
Queue.__index = Queue

---@return signctl.Queue
function Queue.new()
  return setmetatable({ first = 1, last = 0, values = {}, is_waiting = {} }, Queue)
end

---@param value any
function Queue:push(value)
  if not self.is_waiting[value] then
    self.is_waiting[value] = true
    self.last = self.last + 1
    self.values[self.last] = value
  end
end

---@return any? value the first
function Queue:peek()
  return self.values[self.first]
end

---@return any value the first, which must be there
function Queue:pop()
  local value = self.values[self.first]
  self.values[self.first] = nil
  self.is_waiting[value] = nil
  self.first = self.first + 1
  return value
end

return Queue
