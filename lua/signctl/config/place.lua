-- Where in a sign's table a mistake is: the keys that lead to it.
local exit = require "signctl.exit"
local is_interrupt = require("sign.runtime").is_interrupt

local place = {}

---@class signctl.Mistake
---@field keys (string|integer)[] outermost first
---@field reason string

---@param problem any what a check raised
---@return signctl.Mistake
function place.mistake(problem)
  if type(problem) == "table" and problem.keys then
    return problem
  end
  return { keys = {}, reason = exit.reason(problem) }
end

---Runs the checks of what stands under one key, and notes that key on whatever they raise.
---@param key string|integer
---@param action function
---@param ... any
---@return any result
function place.under(key, action, ...)
  local finished, result = pcall(action, ...)
  if finished then
    return result
  elseif is_interrupt(result) then
    error(result, 0)
  end
  local mistake = place.mistake(result)
  table.insert(mistake.keys, 1, key)
  error(mistake)
end

---@param mistake signctl.Mistake
---@return string text such as "pages[2].follow: ..."
function place.describe(mistake)
  local path = ""
  for _, key in ipairs(mistake.keys) do
    path = path .. (type(key) == "number" and ("[%d]"):format(key) or "." .. key)
  end
  return (path ~= "" and path:sub(2) .. ": " or "") .. mistake.reason
end

return place
