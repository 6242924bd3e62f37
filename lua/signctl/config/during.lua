-- The key `during` of the file of signs. Mistakes raise.
local core = require "sign.core"
local keys = require "signctl.config.keys"
local place = require "signctl.config.place"
local sign = require "sign"
local times = require "sign.times"

local KEYS = { true, true, days = true, dates = true, latitude = true, longitude = true }
local FORM = 'it must be two times, and any other keys, such as {"7:00", "22:00", days = "mon-fri"}'

local function check_time(time, what, has_place)
  if not (type(time) == "string" and time:lower():find("^%s*sun")) then
    times.time_of_day(time, what)
  elseif not has_place then
    core.raise("a time by the sun needs latitude and longitude, inside during")
  end
end

---@param during any
---@return sign.Schedule? hours that has a value between those times
return function(during)
  if during == nil then
    return nil
  elseif type(during) ~= "table" or during[2] == nil or type(during[1]) == "table" then
    core.raise(FORM)
  end
  keys.check_all(during, KEYS, FORM)
  local has_place = during.latitude ~= nil
  if has_place ~= (during.longitude ~= nil) then
    core.raise("it takes both latitude and longitude, or neither")
  end
  place.at(1, check_time, during[1], "the start", has_place)
  place.at(2, check_time, during[2], "the end", has_place)
  for _, key in ipairs { "days", "dates" } do
    place.at(key, function()
      sign.schedule():between("1:00", "2:00", "open", { [key] = during[key] })
    end)
  end
  local where = has_place and { latitude = during.latitude, longitude = during.longitude } or nil
  local options = { days = during.days, dates = during.dates }
  return sign.schedule(where):between(during[1], during[2], "open", options)
end
