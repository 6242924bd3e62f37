-- The settings that a probe tries.
local progress = require "signctl.cli.progress"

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
    if baud ~= first then
      table.insert(values, baud)
    end
  end
  return { name = "baud", values = values }
end

local function range(from, to)
  local values = {}
  if type(from) == "string" then
    for byte = from:byte(), to:byte() do
      table.insert(values, string.char(byte))
    end
  else
    for number = from, to do
      table.insert(values, number)
    end
  end
  return values
end

---@param setting sign.ProbeSetting
---@param given table options that the user has fixed
---@return any[]
function candidates.values(setting, given)
  if given[setting.name] ~= nil then
    return { given[setting.name] }
  end
  return setting.values or range(setting.from, setting.to)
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

---@param device sign.Device
---@return boolean
function candidates.can_set_baud(device)
  return device.endpoint.medium == "serial" or device.endpoint.medium == "rfc2217"
end

---The options for each combination, the likeliest first. A setting's second value counts as half as
---likely as its first, and so on.
---@param settings sign.ProbeSetting[]
---@param given table
---@return table[]
function candidates.combine(settings, given)
  local list = { given }
  local odds = { [given] = 1 }
  local places = {}
  for _, setting in ipairs(settings) do
    local longer = {}
    for _, options in ipairs(list) do
      for rank, value in ipairs(candidates.values(setting, given)) do
        local candidate = candidates.with(options, setting.name, value)
        table.insert(longer, candidate)
        odds[candidate] = odds[options] * rank
        places[candidate] = #longer
      end
    end
    list = longer
  end
  table.sort(list, function(one, other)
    if odds[one] ~= odds[other] then
      return odds[one] < odds[other]
    end
    return places[one] < places[other]
  end)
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

---@param fraction number of the work that is done
---@param seconds? number that the rest will take, if that is known
---@param flags string the candidate's
---@return string line
function candidates.status(fraction, seconds, flags)
  local left = seconds and math.ceil(math.max(seconds, 0))
  local time = left and (" %d:%02d left"):format(math.floor(left / 60), left % 60) or ""
  return progress.bar(fraction) .. time .. " " .. flags
end

return candidates
