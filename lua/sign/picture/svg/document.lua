-- What both kinds of SVG share: the housing, the glow, and values that change in steps.
local core = require "sign.core"

local document = {}

---The same in every locale and every Lua.
---@param number number
---@param decimals? integer
---@return string
function document.number(number, decimals)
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
function document.track(timeline)
  return setmetatable({ timeline = timeline, values = {}, times = {} }, Track)
end

---@param seconds number not before the last call's; the first value holds from the start
---@param value string
function Track:set(seconds, value)
  local count, duration = #self.values, self.timeline.duration
  if count == 0 or seconds <= self.timeline.poster + 1e-9 then
    self.poster_value = value
  end
  if value ~= self.values[count] then
    local decimals = #("%d"):format(math.ceil(duration)) + 3
    self.values[count + 1] = value
    self.times[count + 1] = count == 0 and "0" or document.number(seconds / duration, decimals)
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
function document.moving(offsets, content)
  if offsets.poster_value == "0 0" and offsets:animation("transform") == "" then
    return content
  end
  return ('<g transform="translate(%s)">%s%s</g>'):format(
    offsets.poster_value,
    offsets:animation("transform"),
    content
  )
end

local TEMPLATE = [[
<svg xmlns="http://www.w3.org/2000/svg" role="img" width="$width" height="$height"
 viewBox="0 0 $width $height">
<title>$title</title>
<defs>
<linearGradient id="case" x2="0" y2="1"><stop stop-color="#4a4d54"/>
<stop offset=".1" stop-color="#2b2d32"/><stop offset="1" stop-color="#17181b"/></linearGradient>
<linearGradient id="glass" x2="0" y2="1"><stop stop-color="#fff" stop-opacity=".07"/>
<stop offset=".5" stop-color="#fff" stop-opacity="0"/></linearGradient>
<filter id="glow" filterUnits="userSpaceOnUse" x="-$padding" y="-$padding" width="$glass_width"
 height="$glass_height" color-interpolation-filters="sRGB">
<feGaussianBlur stdDeviation="1.6" result="near"/>
<feGaussianBlur in="SourceGraphic" stdDeviation="6" result="far"/>
<feComposite in="near" in2="far" operator="arithmetic" k2=".55" k3=".85" result="halo"/>
<feBlend in="SourceGraphic" in2="halo" mode="screen"/>
</filter>
$definitions
</defs>
<rect width="$width" height="$height" rx="14" fill="url(#case)"/>
<rect x="$rim" y="$rim" width="$glass_width" height="$glass_height" rx="5" fill="#060505"
 stroke="#000" stroke-width="2"/>
<g transform="translate($margin $margin)">$backdrop<g filter="url(#glow)">
$content
</g></g>
<rect x="$rim" y="$rim" width="$glass_width" height="$glass_height" rx="5" fill="url(#glass)"/>
</svg>
]]

local RIM, PADDING = 12, 14
local ESCAPES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" }

---@class sign.Drawing
---@field width integer in pixels, without the housing
---@field height integer
---@field definitions string
---@field content string what glows
---@field backdrop? string what does not

---@param drawing sign.Drawing
---@param title string plain text
---@return string
function document.wrap(drawing, title)
  return (
    TEMPLATE:gsub("%$([%a_]+)", {
      title = title:gsub("[&<>]", ESCAPES),
      rim = RIM,
      padding = PADDING,
      margin = RIM + PADDING,
      width = drawing.width + 2 * (RIM + PADDING),
      height = drawing.height + 2 * (RIM + PADDING),
      glass_width = drawing.width + 2 * PADDING,
      glass_height = drawing.height + 2 * PADDING,
      definitions = drawing.definitions,
      backdrop = drawing.backdrop or "",
      content = drawing.content,
    })
  )
end

return document
