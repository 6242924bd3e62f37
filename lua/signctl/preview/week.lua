-- The changes of seven days, as lines of text.
local moment = require "signctl.cli.moment"

---@param changes signctl.Change[]
---@param cut_at? integer the first change that is left out
---@return string lines
return function(changes, cut_at)
  local lines = {}
  for _, change in ipairs(changes) do
    local text = change.text:gsub("\n", "\n" .. (" "):rep(25))
    table.insert(lines, ("%-23s  %s\n"):format(moment.format(change.time), text))
  end
  if cut_at then
    local note = "(the list stops at %d lines; the next change is at %s)\n"
    table.insert(lines, note:format(#changes, moment.format(cut_at)))
  end
  return table.concat(lines)
end
