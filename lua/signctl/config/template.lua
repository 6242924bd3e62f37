-- A `format` that is a string. On a text sign it is markup, and the values stay text.
local core = require "sign.core"
local directive = require "sign.message.directive"
local sign = require "sign"

local unpack = rawget(table, "unpack") or rawget(_G, "unpack")

local function fill(template, ...)
  local arguments, parts, at = { used = 0, bytes = 0, ... }, {}, 1
  while at <= #template do
    local special = template:find("%", at, true) or #template + 1
    table.insert(parts, template:sub(at, special - 1))
    if special > #template then
      break
    end
    local text, after_or_problem = directive.expand(template, special, arguments)
    if not text then
      return nil, after_or_problem
    end
    table.insert(parts, text)
    at = after_or_problem --[[@as integer]]
  end
  return table.concat(parts)
end

local function count_directives(template)
  return select(2, template:gsub("%%%%", ""):gsub("%%", ""))
end

---Raises if the template has a mistake, or the sign cannot show it.
---@param template string
---@param count integer of the sources
---@param entry signctl.Entry
---@return function format from the values to what is shown
return function(template, count, entry)
  local expand = entry.takes_markup and sign.markup or fill
  local function format(...)
    return expand(template, ...)
  end
  local places = count_directives(template)
  if places ~= count then
    local problem = "it needs one %%s or the like for each source, which is %d, and has %d"
    core.raise(problem:format(count, places))
  end
  local samples = {}
  for index = 1, count do
    samples[index] = template:find("%%%-?%d*c") and "48" or "0"
  end
  local sample, message = format(unpack(samples))
  if sample then
    sample, message = entry.device:encode("show", sample)
  end
  if not sample then
    core.raise(message --[[@as string]])
  end
  return format
end
