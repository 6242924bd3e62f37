-- Splits the items of an Alpha text into pages, with their strings and images filled in.
local Clock = require "sign.preview.clock"

local DEFAULT_SPEED = 2
local MAX_IMAGE_HEIGHT = 31
local SAMPLE_TEMPERATURES = { C = "21C", F = "70F" }
local HALF_SPACE = 0x7E
local WEEKDAYS = { "SUNDAY", "MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY" }

---Text, or else a picture.
---@class sign.AlphaRun
---@field text? string
---@field name? string of a picture
---@field rows? string[] of a picture that we have
---@field sample? string text to draw for it
---@field color string
---@field font string
---@field flash boolean
---@field wide boolean

---@class sign.AlphaPage
---@field [integer] sign.AlphaRun
---@field align string
---@field effect string
---@field speed integer

local function new_page(pen)
  pen.page = { align = pen.align, effect = pen.effect, speed = pen.speed }
  table.insert(pen.pages, pen.page)
end

local function put(pen, run)
  if not pen.page then
    new_page(pen)
  end
  run.color = pen.color
  run.font = pen.font
  run.flash = pen.flash == "on" or pen.effect == "flash"
  run.wide = pen.wide == "on" or pen.double_wide == "on"
  table.insert(pen.page, run)
end

local function date_text(now, format)
  local fields = {
    weekday = WEEKDAYS[now.wday],
    MMM = Clock.month_name(now),
    MM = ("%02d"):format(now.month),
    DD = ("%02d"):format(now.day),
    YY = ("%02d"):format(now.year % 100),
    YYYY = ("%d"):format(now.year),
  }
  return (format:gsub("%a+", fields))
end

-- What each type of item does.
local read = {}

local function read_items(pen, items)
  for _, item in ipairs(items) do
    if read[item.type] then
      read[item.type](pen, item.value)
    end
  end
end

for _, setting in ipairs { "align", "color", "font", "flash", "wide", "double_wide" } do
  read[setting] = function(pen, value)
    pen[setting] = value
  end
end

function read.effect(pen, effect)
  pen.effect = effect
  new_page(pen)
end

function read.new_line(pen)
  pen.page = nil
end

read.new_page = read.new_line

function read.speed(pen, speed)
  pen.speed = speed
  if pen.page then
    pen.page.speed = speed
  end
end

function read.cartoon(pen, name)
  read.effect(pen, "hold")
  put(pen, { name = name })
  pen.page = nil
end

function read.text(pen, text)
  put(pen, { text = text })
end

function read.time(pen)
  read.text(pen, (pen.state.clock:time_text(pen.state.hours):gsub("^ ", "")))
end

function read.date(pen, format)
  read.text(pen, date_text(pen.state:now(), format))
end

function read.temperature(pen, scale)
  put(pen, { name = "temperature", sample = SAMPLE_TEMPERATURES[scale] })
end

function read.glyph(pen, byte)
  if byte == HALF_SPACE then
    put(pen, { text = " " })
  else
    put(pen, { name = "glyph " .. byte, sample = "\127" })
  end
end

-- What a string sets carries on after it. It cannot call another.
function read.string(pen, label)
  local written = pen.state.memory:written(label, "string")
  if written and not pen.in_string then
    pen.in_string = true
    read_items(pen, written.items)
    pen.in_string = false
  end
end

function read.image(pen, label)
  local written = pen.state.memory:written(label, "image")
  local rows
  if written and written.height > 0 and written.width > 0 then
    rows = {}
    for y = 1, math.min(written.height, MAX_IMAGE_HEIGHT) do
      rows[y] = ((written.rows[y] or "") .. ("."):rep(written.width)):sub(1, written.width)
    end
  end
  put(pen, { name = "image " .. label, rows = rows })
end

---@param state sign.AlphaState
---@param texts sign.DecodedItem[][]
---@return sign.AlphaPage[]
return function(state, texts)
  local pages = {}
  for _, items in ipairs(texts) do
    local pen = {
      state = state,
      pages = pages,
      color = "red",
      font = "default",
      align = "middle",
      effect = "auto",
      speed = DEFAULT_SPEED,
    }
    read_items(pen, items)
  end
  return pages
end
