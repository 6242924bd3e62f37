-- A `format` that is a string. On a text sign it is markup, and the values stay text.
local core = require "sign.core"
local directive = require "sign.message.directive"
local markup = require "sign.message.markup"

local unpack = rawget(table, "unpack") or rawget(_G, "unpack")

local function fill(template, ...)
  local arguments, parts, at = { used = 0, bytes = 0, ... }, {}, 1
  while at <= #template do
    local special = template:find("%", at, true) or #template + 1
    table.insert(parts, template:sub(at, special - 1))
    if special > #template then
      break
    end
    local text, after, problem = directive.expand(template, special, arguments)
    if not text then
      return nil, problem
    end
    table.insert(parts, text)
    at = after --[[@as integer]]
  end
  return table.concat(parts)
end

-- Returns the letter of each directive.
local function list_directives(template)
  local letters = {}
  for letter in template:gsub("%%%%", ""):gmatch("%%[-+#%d.]*([^%%]?)") do
    table.insert(letters, letter)
  end
  return letters
end

local function check_count(letters, sources)
  if #letters ~= #sources then
    local problem = "it needs one %%s or the like for each source, which is %d, and has %d"
    local advice = #letters > #sources and '; write "%%" to show a "%"' or ""
    core.raise(problem:format(#sources, #letters) .. advice)
  end
end

-- Values that the template must be able to take: one set with no default, and one with them all.
local function make_samples(letters, sources)
  local plain, defaults = {}, {}
  for index, source in ipairs(sources) do
    local takes_text = letters[index] == "s" or letters[index] == "q"
    if not takes_text and (source.as == "boolean" or type(source.default) == "boolean") then
      core.raise(("source %d gives true or false, so it needs a %%s"):format(index))
    end
    plain[index] = letters[index] == "c" and "48" or "0"
    defaults[index] = source.default == nil and plain[index] or source.default
  end
  return plain, defaults
end

local function check_sample(device, preface, sample, message)
  if sample then
    sample, message = device:encode("show", sample)
  end
  if not sample then
    core.raise(preface .. message:gsub("^.-markup argument", "value"))
  end
end

---Raises if the template has a mistake, does not fit its sources, or the sign cannot show it.
---@param template string
---@param sources signctl.SourceSpec[]
---@param entry signctl.Entry
---@return function format from the values to what is shown
return function(template, sources, entry)
  local function format(...)
    if entry.takes_markup then
      return markup.read_for(entry.device, template, ...)
    end
    return fill(template, ...)
  end
  local letters = list_directives(template)
  check_count(letters, sources)
  local plain, defaults = make_samples(letters, sources)
  check_sample(entry.device, "", format(unpack(plain)))
  check_sample(entry.device, "it cannot show a default: ", format(unpack(defaults)))
  return format
end
