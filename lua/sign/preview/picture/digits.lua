-- Seven-segment displays: which segments a character lights, and how they look in dots.
local Sprite = require "sign.preview.picture.sprite"

---@class sign.DigitsScene
---@field kind "digits"
---@field count integer
---@field color string
---@field has_marks? boolean a colon and a point in the middle, and a lamp in two corners
---@field lamp? "first"|"last" which of those is lit
---@field text_at fun(seconds: number): string what it shows so much later
---@field runs_for number how many seconds of its future are worth showing

local digits = {}

-- Segments go clockwise from "a" at the top; "g" is the middle one.
local SEGMENTS = {}
for character, lit in
  ([[0abcdef 1bc 2abdeg 3abcdg 4bcfg 5acdfg 6acdefg 7abc 8abcdefg 9abcdfg
  Aabcefg bcdefg Cadef cdeg dbcdeg eabdefg Eadefg Faefg Hbcefg Ldef ucde Ubcdef Pabefg nabcef
  Nabcef ocdeg Oabcdef reg Sacdfg]]):gmatch("(%S)(%S+)")
do
  SEGMENTS[character] = lit
end

---@param scene sign.DigitsScene
---@param seconds number
---@return string[] segments those that are lit, for each digit
---@return string? separator
function digits.read(scene, seconds)
  local text = scene.text_at(seconds)
  local separator
  if scene.has_marks then
    separator = text:match("[:.]")
    text = text:gsub("[:.]", "")
  end
  local characters = ((" "):rep(scene.count) .. text):sub(-scene.count)
  local lit = {}
  for index = 1, scene.count do
    lit[index] = SEGMENTS[characters:sub(index, index)] or ""
  end
  return lit, separator
end

local SHAPES = {
  large = {
    ".aaaaa.",
    "f.....b",
    "f.....b",
    "f.....b",
    "f.....b",
    ".ggggg.",
    "e.....c",
    "e.....c",
    "e.....c",
    "e.....c",
    ".ddddd.",
  },
  small = { ".aa.", "f..b", "f..b", ".gg.", "e..c", "e..c", ".dd." },
}
local SEPARATOR = { "-", "-", "-", ":", "-", "-", "-", ":", "-", "-", "." }
local LAMPS = {
  first = { "#", "-", "-", "-", "-", "-", "-", "-", "-", "-", "-" },
  last = { "-", "-", "-", "-", "-", "-", "-", "-", "-", "-", "#" },
}
local LARGE_LIMIT = 8 -- digits in 80 columns

local function segment_style(lit, color, blank)
  return {
    paint = function(_, _, mark)
      if mark ~= blank then
        return lit:find(mark, 1, true) and color or "unlit_segment"
      end
    end,
  }
end

---@param scene sign.DigitsScene
---@return sign.Sprite panel as it is now
function digits.panel(scene)
  local lit, separator = digits.read(scene, 0)
  local is_large = scene.count <= LARGE_LIMIT
  local shape = is_large and SHAPES.large or SHAPES.small
  local spacing = is_large and 2 or 1
  local panel = Sprite.new(#shape + 2)
  local function add_mark(glyph, shown)
    if scene.has_marks then
      panel:append(glyph, spacing, segment_style(shown or "", scene.color, "-"))
    end
  end
  panel:advance(spacing)
  add_mark(LAMPS.first, scene.lamp == "first" and "#")
  for index, segments in ipairs(lit) do
    panel:append(shape, spacing, segment_style(segments, scene.color, "."))
    if index * 2 == scene.count then
      add_mark(SEPARATOR, separator)
    end
  end
  add_mark(LAMPS.last, scene.lamp == "last" and "#")
  panel.width = math.min(panel:cursor(), 80)
  return panel
end

return digits
