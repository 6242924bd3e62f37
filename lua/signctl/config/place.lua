-- Where in the file of signs each mistake is: the keys that lead to it. A check raises its first
-- mistake as text, and the functions here pass lists of them upwards.
local exit = require "signctl.exit"
local is_interrupt = require("sign.runtime").is_interrupt

local place = { LIMIT = 20 } -- with more mistakes than this, the search ends

---@class signctl.Mistake
---@field keys any[] outermost first
---@field path string those of them that the reason does not name, such as ".pages[2].follow"
---@field reason string

---Ctrl-C passes through.
---@param action function
---@param ... any
---@return signctl.Mistake[] mistakes that it raised
---@return any result
function place.try(action, ...)
  local finished, result = pcall(action, ...)
  if finished then
    return {}, result
  elseif is_interrupt(result) then
    error(result, 0)
  elseif type(result) == "table" and result.mistakes then
    return result.mistakes
  end
  local reason = exit.reason(result)
  -- A reason that starts with the name of a key is about that key.
  return { { keys = { reason:match("^[%w_]+") }, path = "", reason = reason } }
end

local function run_under(key, step, action, ...)
  local mistakes, result = place.try(action, ...)
  for _, mistake in ipairs(mistakes) do
    table.insert(mistake.keys, 1, key)
    mistake.path = step .. mistake.path
  end
  if mistakes[1] then
    error { mistakes = mistakes }
  end
  return result
end

---Runs the checks of what stands under one key, and notes that key on whatever they raise.
---@param key string|integer
---@param action function
---@param ... any
---@return any result
function place.under(key, action, ...)
  return run_under(key, type(key) == "number" and ("[%d]"):format(key) or "." .. key, action, ...)
end

---The same, for a key that only gives the line: the reason names it, or it may be a secret.
---@param key any
---@param action function
---@param ... any
---@return any result
function place.at(key, action, ...)
  return run_under(key, "", action, ...)
end

---Checks each item even if another is wrong, and then raises all their mistakes.
---@generic T
---@param items T[]
---@param action fun(item: T, index: integer)
function place.each(items, action)
  local all = {}
  for index = 1, #items do
    for _, mistake in ipairs((place.try(action, items[index], index))) do
      table.insert(all, mistake)
    end
    if #all > place.LIMIT then
      break
    end
  end
  if all[1] then
    error { mistakes = all }
  end
end

local function call(action)
  action()
end

---The same, for checks that have nothing to do with each other.
---@param ... function
function place.all(...)
  place.each({ ... }, call)
end

---@param mistake signctl.Mistake
---@return string text such as "pages[2].follow: ..."
function place.describe(mistake)
  return (mistake.path ~= "" and mistake.path:sub(2) .. ": " or "") .. mistake.reason
end

return place
