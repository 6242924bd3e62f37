---Returns an object whose collection calls the action.
---@param action fun()
---@return any
return function(action)
  local newproxy = rawget(_G, "newproxy") -- tables have no __gc before Lua 5.2
  if not newproxy then
    return setmetatable({}, { __gc = action })
  end
  local proxy = newproxy(true)
  getmetatable(proxy).__gc = action
  return proxy
end
