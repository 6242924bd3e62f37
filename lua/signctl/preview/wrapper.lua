-- Wraps a device, a schedule or a runner, so that the preview can change what some methods do and
-- leave the object itself alone. A script holds wrappers, and the library is handed the objects.
local wrapper = {}

local objects = setmetatable({}, { __mode = "k" }) -- by their wrappers

---The object inside a wrapper, or a copy of a plain table without its wrappers, or the value.
---@param value any
---@return any
function wrapper.unwrap(value)
  if type(value) ~= "table" or getmetatable(value) then
    return objects[value] or value
  end
  local copy = {}
  local has_wrapper = false
  for key, inner in pairs(value) do
    copy[key] = objects[inner] or inner
    has_wrapper = has_wrapper or objects[inner] ~= nil
  end
  return has_wrapper and copy or value
end

local function unwrap_all(...)
  if select("#", ...) > 0 then
    return wrapper.unwrap((...)), unwrap_all(select(2, ...))
  end
end

---@param object table
---@param overrides table<string, function> each is called in place of the method of that name
---@return table wrapped
function wrapper.new(object, overrides)
  -- A function value hands the library its schedule still wrapped, and this mark is read raw.
  local wrapped = { is_schedule = object.is_schedule }
  local function keep_chain(...) -- a method that returns its object returns the wrapper
    if ... == object then
      return wrapped
    end
    return ...
  end
  local metatable = {}
  if object.close then
    function metatable.__close()
      object:close()
    end
  end
  function metatable.__index(_, key)
    local value = object[key]
    if type(value) ~= "function" then
      return value
    end
    local method = overrides[key] or value
    return function(...)
      return keep_chain(method(unwrap_all(...)))
    end
  end
  function metatable.__tostring()
    return tostring(object)
  end
  objects[wrapped] = object
  return setmetatable(wrapped, metatable)
end

return wrapper
