-- The messages for a file of signs that is wrong. They reach logs, so none may hold a URL's login,
-- query or headers, even one that was written in the wrong place.
local core = require "sign.core"
local find_lines = require "signctl.config.lines"
local place = require "signctl.config.place"

local FOREIGN = "; outside a string, Lua takes no accent, curly quote or no-break space"

local mistakes = {}

local function make_safe(message)
  return core.printable((message:gsub('([Hh][Tt][Tt][Pp][Ss]?://)[^%s"][^"]*', "%1...")))
end

---@param path string
---@param problem string why the file did not compile, or what it raised
---@return string
function mistakes.of_lua(path, problem)
  if problem:find("near '<\\[12]%d%d>'$") or problem:find("near '[\128-\255]") then
    problem = problem .. FOREIGN
  end
  problem = problem:gsub("unfinished string near .*", "unfinished string")
  problem = problem:gsub(" near '[\"'].+'$", " near a string")
  problem = problem:gsub(" near '%[=*%[.*", " near a string")
  return make_safe(problem:find(":%d+: ") and problem or path .. ": " .. problem)
end

---@param path string
---@param source string the file's Lua
---@param found signctl.Mistake[] the first key of each is its sign's name
---@return string[] messages in the order of the file
function mistakes.of_signs(path, source, found)
  local line_of, sorted = find_lines(source), {}
  for index, mistake in ipairs(found) do
    sorted[index] = { mistake = mistake, line = line_of(mistake.keys), index = index }
  end
  table.sort(sorted, function(one, other)
    if one.line == other.line then
      return one.index < other.index
    end
    return (one.line or math.huge) < (other.line or math.huge)
  end)
  local messages = {}
  for index, item in ipairs(sorted) do
    if index > place.LIMIT then
      messages[index] = ("the list stops at %d mistakes"):format(place.LIMIT)
      break
    end
    local where = item.line and path .. ":" .. item.line or path
    local name, text = tostring(item.mistake.keys[1]), place.describe(item.mistake)
    messages[index] = make_safe(("%s: sign %s: %s"):format(where, name, text))
  end
  return messages
end

return mistakes
