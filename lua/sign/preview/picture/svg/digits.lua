-- A seven-segment display as SVG. Each digit is a window on a strip of all that it will show.
local animation = require "sign.preview.picture.svg.animation"
local digits = require "sign.preview.picture.digits"
local palette = require "sign.preview.picture.palette"

local WIDTH, HEIGHT = 64, 116 -- of a digit, in pixels
local PITCH = 84
local MARK_ROOM = 22 -- for the colon or a lamp
local SLANT = 10
local HORIZONTAL = "l6-6h36l6 6l-6 6h-36z"
local VERTICAL = "l6 6v36l-6 6l-6-6v-36z"
local OUTLINES = {
  a = "M8 6" .. HORIZONTAL,
  b = "M58 8" .. VERTICAL,
  c = "M58 60" .. VERTICAL,
  d = "M8 110" .. HORIZONTAL,
  e = "M6 60" .. VERTICAL,
  f = "M6 8" .. VERTICAL,
  g = "M8 58" .. HORIZONTAL,
}

local function draw_segments(segments, x, y)
  return ('<path transform="translate(%d %d)" d="%s"/>'):format(
    x,
    y,
    (segments:gsub(".", OUTLINES))
  )
end

local function draw_digit(readings, index, timeline, x)
  local offsets = animation.track(timeline)
  local rows = {} -- where each set of segments is on the strip
  local strip = {}
  for second, lit in ipairs(readings) do
    local segments = lit[index]
    if not rows[segments] then
      rows[segments] = #strip * HEIGHT * 2
      strip[#strip + 1] = draw_segments(segments, 0, rows[segments])
    end
    offsets:set(second - 1, ("0 %d"):format(0 - rows[segments]))
  end
  local window = '<svg x="%d" width="%d" height="%d">%s</svg>'
  return window:format(x, WIDTH, HEIGHT, animation.moving(offsets, table.concat(strip)))
end

-- Each is x, y, and whether it is lit.
local function marks(scene, separator, width)
  if not scene.has_marks then
    return {}
  end
  local middle = width / 2
  return {
    { 6, 6, scene.lamp == "first" },
    { width - 6, HEIGHT - 6, scene.lamp == "last" },
    { middle, 36, separator == ":" },
    { middle, 80, separator == ":" },
    { middle, HEIGHT - 6, separator == "." },
  }
end

local function read_all(scene)
  local readings = {}
  for second = 0, scene.runs_for do
    readings[second + 1] = digits.read(scene, second)
  end
  return readings
end

---@param scene sign.DigitsScene
---@return sign.Drawing
return function(scene)
  local readings = read_all(scene)
  local room = scene.has_marks and MARK_ROOM or 0
  local timeline = { duration = #readings, poster = 0, loops = true }
  local width = (scene.count - 1) * PITCH + WIDTH + 3 * room
  local lit, unlit = {}, {}
  for index = 1, scene.count do
    local x = (index - 1) * PITCH + room * (index * 2 > scene.count and 2 or 1)
    table.insert(unlit, draw_segments("abcdefg", x, 0))
    table.insert(lit, draw_digit(readings, index, timeline, x))
  end
  local _, separator = digits.read(scene, 0)
  for _, mark in ipairs(marks(scene, separator, width)) do
    table.insert(
      mark[3] and lit or unlit,
      ('<circle cx="%d" cy="%d" r="6"/>'):format(mark[1], mark[2])
    )
  end
  local slanted = ('<g transform="translate(%d) skewX(-5)" fill="%%s">%%s</g>'):format(SLANT)
  return {
    width = width + SLANT,
    height = HEIGHT,
    definitions = "",
    backdrop = slanted:format(palette.unlit_segment.rgb, table.concat(unlit)),
    content = slanted:format(palette[scene.color].rgb, table.concat(lit, "\n")),
  }
end
