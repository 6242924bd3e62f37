local check = require "sign.check"
local runtime = require "sign.runtime"

---sign.parallel
---@param actions function[]
---@return any[][] results
return function(actions)
  local count = 0
  for _ in pairs(check.type(actions, "what runs in parallel", "table")) do
    count = count + 1
    check.type(actions[count], ("entry %d of the list"):format(count), "function")
  end
  local group = runtime.run_group(actions)
  if group.failure then
    error(group.failure[1], 0)
  end
  return group.results
end
