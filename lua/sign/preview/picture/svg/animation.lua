-- SVG attributes whose values change in steps.
local core = require "sign.core"

local animation = {}

---The same in every locale and every Lua.
---@param number number
---@param decimals? integer
---@return string
function animation.number(number, decimals)
  return (core.real_numeral(number, "f", decimals or 3):gsub("%.?0*$", ""):gsub("^0%.", "."))
end

---@class sign.Timeline
---@field duration number
---@field poster number where it starts to play, and what a viewer without animation shows
---@field loops boolean

---An attribute's values through time.
---@class sign.Track
---@field private timeline sign.Timeline
---@field private values string[]
---@field private times string[]
---@field poster_value string
local Track = {}
Track.__index = Track

---@param timeline sign.Timeline
---@return sign.Track
function animation.track(timeline)
  return setmetatable({ timeline = timeline, values = {}, times = {} }, Track)
end

---@param seconds number not before the last call's; the first value holds from the start
---@param value string
function Track:set(seconds, value)
  local count = #self.values
  local duration = self.timeline.duration
  if count == 0 or seconds <= self.timeline.poster + 1e-9 then
    self.poster_value = value
  end
  if value ~= self.values[count] then
    local decimals = #("%d"):format(math.ceil(duration)) + 3
    self.values[count + 1] = value
    self.times[count + 1] = count == 0 and "0" or animation.number(seconds / duration, decimals)
  end
end

---@param attribute string
---@return string element empty if the value never changes
function Track:animation(attribute)
  if #self.values < 2 then
    return ""
  end
  local timeline = self.timeline
  local element = '<%s attributeName="%s" calcMode="discrete" begin="-%ss" dur="%ss" %s '
    .. 'values="%s" keyTimes="%s"/>'
  return element:format(
    attribute == "transform" and 'animateTransform type="translate"' or "animate",
    attribute,
    core.real_numeral(timeline.poster, "f", 3),
    core.real_numeral(timeline.duration, "f", 3),
    timeline.loops and 'repeatCount="indefinite"' or 'fill="freeze"',
    table.concat(self.values, ";"),
    table.concat(self.times, ";")
  )
end

---@param offsets sign.Track of "x y"
---@param content string
---@return string
function animation.moving(offsets, content)
  if offsets.poster_value == "0 0" and offsets:animation("transform") == "" then
    return content
  end
  return ('<g transform="translate(%s)">%s%s</g>'):format(
    offsets.poster_value,
    offsets:animation("transform"),
    content
  )
end

return animation
