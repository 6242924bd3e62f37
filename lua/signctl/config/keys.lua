-- The keys of the tables in the file of signs: which are unknown, and where those belong.
local core = require "sign.core"
local place = require "signctl.config.place"

local keys = {}

local ADVICE = {}
for names, advice in pairs {
  ["topic file url headers field as hold default"] = "it belongs in a source, inside follow",
  ["follow format fallback schedule during"] = "it belongs in a sign or a page, beside follow",
  ["name duration"] = "it belongs in a page, inside pages",
  ["days dates latitude longitude"] = "it belongs inside during",
  ["family port addr pages refresh sync_clock"] = "it belongs in the sign itself",
  ["clock countdown countup"] = "it belongs inside schedule",
  ["text markup value"] = 'a fixed value is written as schedule = "..."',
  ["seconds"] = "the length of a page's turn is its duration",
} do
  for name in names:gmatch("%S+") do
    ADVICE[name] = advice
  end
end

---@param given table
---@return any[] keys in the same order each time
function keys.sorted(given)
  local sorted = {}
  for key in pairs(given) do
    table.insert(sorted, key)
  end
  table.sort(sorted, function(one, other)
    return tostring(one) < tostring(other)
  end)
  return sorted
end

---Raises unless the key is known.
---@param key any
---@param known table<any, any>
---@param unnamed string what to say of a value that has no key
function keys.check(key, known, unnamed)
  if known[key] then
    return
  elseif type(key) ~= "string" then
    place.at(key, core.raise, unnamed)
  elseif ADVICE[key] then
    place.at(key, core.raise, ('unknown key "%s"; %s'):format(key, ADVICE[key]))
  end
  place.at(key, core.raise, core.unknown(key, "key", known))
end

---Raises for all the keys that are not known.
---@param given table
---@param known table<any, any>
---@param unnamed string
function keys.check_all(given, known, unnamed)
  place.each(keys.sorted(given), function(key)
    keys.check(key, known, unnamed)
  end)
end

---Raises unless the table is a list.
---@param given table
---@param noun string what the list holds
function keys.check_list(given, noun)
  local sorted = keys.sorted(given)
  for _, key in ipairs(sorted) do
    if type(key) ~= "number" then
      local problem = "a list of %ss has no keys of its own: put each %s's keys in its own braces"
      place.at(key, core.raise, problem:format(noun, noun))
    end
  end
  for index = 1, #sorted do
    if given[index] == nil then
      place.under(
        index,
        core.raise,
        ("this %s is nil, which leaves a gap in the list"):format(noun)
      )
    end
  end
end

return keys
