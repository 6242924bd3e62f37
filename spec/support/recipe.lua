-- Returns the first example under a heading of the manual, with some of its text replaced.
local shell = require "spec.support.shell"

return function(heading, replacements, path)
  local page = shell.read_file(path or "docs/hosts.md")
  local code = assert(page:match("# " .. heading .. "\n.-```%a+\n(.-)```"), heading)
  for old, new in pairs(replacements) do
    local from, to = code:find(old, 1, true)
    assert(from, ("the recipe for %s has no %s"):format(heading, old))
    code = code:sub(1, from - 1) .. new .. code:sub(to + 1)
  end
  return code
end
