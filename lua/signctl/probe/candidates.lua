-- The settings that a probe tries.

---One option to vary: through its values, or from one number or letter to another.
---@class sign.ProbeSetting
---@field name string
---@field values? any[]
---@field from? integer|string
---@field to? integer|string

local BAUDS = { 9600, 2400, 4800, 19200, 1200, 38400 }

local candidates = {}

---@param first integer the family's own
---@return sign.ProbeSetting
function candidates.bauds(first)
  local values = { first }
  for _, baud in ipairs(BAUDS) do
    values[#values + 1] = baud ~= first and baud or nil
  end
  return { name = "baud", values = values }
end

---@param setting sign.ProbeSetting
---@param given table options that the user has fixed
---@return any[]
function candidates.values(setting, given)
  if given[setting.name] ~= nil or setting.values then
    return given[setting.name] ~= nil and { given[setting.name] } or setting.values
  end
  local values, from, to = {}, setting.from, setting.to
  local is_letter = type(from) == "string"
  for number = is_letter and from:byte() or from, is_letter and to:byte() or to do
    values[#values + 1] = is_letter and string.char(number) or number
  end
  return values
end

---A copy of the options, with one of them set.
---@param options table
---@param name string
---@param value any
---@return table
function candidates.with(options, name, value)
  local copy = {}
  for key, kept in pairs(options) do
    copy[key] = kept
  end
  copy[name] = value
  return copy
end

---The options for each combination. The last setting changes fastest.
---@param settings sign.ProbeSetting[]
---@param given table
---@return table[]
function candidates.combine(settings, given)
  local list = { given }
  for _, setting in ipairs(settings) do
    local longer = {}
    for _, options in ipairs(list) do
      for _, value in ipairs(candidates.values(setting, given)) do
        longer[#longer + 1] = candidates.with(options, setting.name, value)
      end
    end
    list = longer
  end
  return list
end

---@param settings sign.ProbeSetting[]
---@param options table
---@return string flags that choose this candidate
function candidates.describe(settings, options)
  local words = {}
  for index, setting in ipairs(settings) do
    local value = options[setting.name]
    value = type(value) == "table" and table.concat(value, ",") or tostring(value)
    words[index] = ("--%s %s"):format(setting.name:gsub("_", "-"), value)
  end
  return table.concat(words, " ")
end

return candidates
