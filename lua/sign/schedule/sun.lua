-- Sunrise and sunset, to the minute: when the sun's upper edge meets a level horizon.
-- Its position comes from the Astronomical Almanac's low-precision formulas.
local calendar = require "sign.schedule.calendar"
local check = require "sign.check"
local core = require "sign.core"

local DAY = calendar.DAY
local sin, cos, rad, floor = math.sin, math.cos, math.rad, math.floor

local J2000 = 946728000 -- noon UTC on 1 January 2000
local HORIZON = sin(rad(-50 / 60)) -- the sun's radius, and refraction
local OFFSET_LIMIT = DAY / 2

---@class sign.Place
---@field latitude number degrees north
---@field longitude number degrees east

---@class sign.SunTime
---@field place sign.Place
---@field rises boolean
---@field offset integer seconds

local sun = {}

-- Returns the sun's declination in radians, and the seconds by which a sundial is fast.
local function position(t)
  local days = (t - J2000) / DAY
  local anomaly = rad(357.528 + 0.9856003 * days)
  local lead = rad(1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly))
  local longitude = rad(280.460 + 0.9856474 * days) + lead
  local tilt = rad(23.439 - 0.0000004 * days)
  local y = math.tan(tilt / 2) ^ 2
  local fast = y * sin(2 * longitude) - y * y / 2 * sin(4 * longitude) - lead
  return math.asin(sin(tilt) * sin(longitude)), fast / (2 * math.pi) * DAY
end

local function is_up(place, t)
  local declination, fast = position(t)
  local hour_angle = rad((t + fast) % DAY / DAY * 360 - 180 + place.longitude)
  local latitude = rad(place.latitude)
  return sin(latitude) * sin(declination) + cos(latitude) * cos(declination) * cos(hour_angle)
    > HORIZON
end

-- The minute at which a sundial there reads this time.
local function sundial_minute(place, reading)
  local t = reading - place.longitude / 360 * DAY
  return floor((t - select(2, position(t))) / 60 + 0.5)
end

-- Returns the minute, and whether the sun is then on the wrong side of the horizon for good.
local function crossing(place, day, rises)
  local light = sundial_minute(place, (day + 0.5) * DAY)
  local dark = sundial_minute(place, (rises and day or day + 1) * DAY)
  if not is_up(place, light * 60) then
    return light, rises
  elseif is_up(place, dark * 60) then
    return dark, not rises
  end
  while math.abs(light - dark) > 0.25 do
    local middle = (light + dark) / 2
    if is_up(place, middle * 60) then
      light = middle
    else
      dark = middle
    end
  end
  return floor((light + dark) / 2 + 0.5), false
end

---A sun that stays down rises and sets at noon; one that stays up, at the midnights around it.
---@param time sign.SunTime
---@param day integer days since 1970, on the wall
---@return integer wall
---@return boolean is_void a sunrise that brings no day, or a sunset that brings no night
function sun.on_day(time, day)
  -- Near the date line, a zone can be a whole day from its longitude.
  local ahead = calendar.offset(day * DAY) / DAY - time.place.longitude / 360
  local minute, is_void = crossing(time.place, day - floor(ahead + 0.5), time.rises)
  return calendar.wall(minute * 60 + time.offset), is_void
end

local function degrees(value, what, limit)
  if type(value) ~= "number" or not (value >= -limit and value <= limit) then
    check.fail(value, what, ("a number of degrees from -%d to %d"):format(limit, limit))
  end
  return value
end

local PLACE_OPTIONS = { latitude = true, longitude = true }

---@param options any
---@return sign.Place?
function sun.place(options)
  core.check_options(options, PLACE_OPTIONS)
  if options == nil or next(options) == nil then
    return nil
  end
  return {
    latitude = degrees(options.latitude, "latitude", 90),
    longitude = degrees(options.longitude, "longitude", 180),
  }
end

local RISES = { sunrise = true, sunset = false }

-- A bare number, or "1:30", could be meant in either of two units.
local function read_offset(text)
  local direction, duration = text:match("^([+-])(.*%a.*)$")
  local seconds = duration and core.duration(duration)
  if seconds and seconds % 1 == 0 and seconds <= OFFSET_LIMIT then
    return floor(direction == "-" and -seconds or seconds)
  end
  return text == "" and 0 or nil
end

---@param text any
---@param what string
---@param place? sign.Place
---@return sign.SunTime? time none if the text does not start with "sunrise" or "sunset"
function sun.parse(text, what, place)
  local short = type(text) == "string" and #text < 40 and text:lower() or ""
  local event, rest = short:match("^%s*(%a*)%s*(.*)$")
  if RISES[event] == nil then
    return nil
  elseif not place then
    core.raise(("%s needs a place: sign.schedule{latitude = ..., longitude = ...}"):format(event))
  end
  local offset = read_offset(rest)
  if not offset then
    check.fail(text, what, ('"%s", or up to 12 hours off, as in "%s-30m"'):format(event, event))
  end
  return { place = place, rises = RISES[event], offset = offset }
end

return sun
