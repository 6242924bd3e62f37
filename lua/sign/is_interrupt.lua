---Whether an error is the one that the interpreter raises for Ctrl-C.
---@param problem any
---@return boolean
return function(problem)
  return type(problem) == "string" and problem:find("interrupted!$") ~= nil
end
