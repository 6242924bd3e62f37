-- Draws the frames that a simulated M500 shows.
local font = require "sign.preview.picture.font"
local paints = require "sign.preview.picture.paints"
local Sprite = require "sign.preview.picture.sprite"

local WIDTH, HEIGHT = 80, 7
local DEFAULT_SPEED = 3
local SAMPLE_TEMPERATURE = "21C"

-- A shape, and its width without the spacing.
local FONTS = {
  default = { font.regular, 5 },
  wider = { font.regular, 8 },
  wide = { font.regular, 10 },
  extra_wide = { font.regular, 16 },
  short = { font.short, 5 },
  short_wide = { font.short, 10 },
  small = { font.small, 3 },
}

-- For the frames that leave the choice to the sign.
local CYCLE = { "open_from_center", "scroll_up", "cover_from_left", "interlace_to_center" }

-- A glyph fills its whole cell, so that a colour behind it has no gaps.
local function put(pen, glyph)
  local margin = math.floor((HEIGHT - #glyph) / 2)
  local cell = {}
  for y = 1, HEIGHT do
    cell[y] = (glyph[y - margin] or ("."):rep(#glyph[1])) .. ("."):rep(pen.spacing)
  end
  pen.sprite:append(
    cell,
    0,
    { paint = paints[pen.color] or pen.color, flash = pen.effect == "flash" }
  )
  pen.trailing = pen.spacing
end

local function put_text(pen, text)
  local shape, width = FONTS[pen.font][1], FONTS[pen.font][2]
  for character in font.characters(text) do
    put(pen, font.stretch(shape(character), width))
  end
end

local function put_picture(pen, rows)
  pen.sprite:append(rows, 0, { paint = paints.image, flash = pen.effect == "flash" })
  pen.trailing = 0
end

local function put_placeholder(pen, name)
  put_picture(pen, font.placeholder(name, WIDTH))
end

-- What each type of item does, apart from those that are characters.
local draw = { cartoon = put_placeholder, graphic = put_placeholder }

function draw.image(pen, id)
  put_picture(pen, pen.state.images[id] or font.placeholder("image " .. id, WIDTH))
end

function draw.symbol(pen, name)
  put(pen, font.symbol(name))
end

function draw.glyph(pen)
  put_text(pen, "\127")
end

function draw.temperature(pen)
  put_text(pen, SAMPLE_TEMPERATURE)
end

function draw.tight(pen)
  pen.spacing = 0
end

function draw.pause(pen, seconds)
  table.insert(pen.pauses, { x = pen.sprite.width, seconds = seconds })
end

for _, setting in ipairs { "color", "font", "speed", "effect" } do
  draw[setting] = function(pen, value)
    pen[setting] = value
  end
end

local function draw_frame(pen, items, index)
  pen.sprite = Sprite.new(HEIGHT)
  pen.pauses = {}
  pen.effect = "cyclic"
  pen.spacing = 1
  pen.trailing = 0 -- the spacing after the last glyph
  for _, item in ipairs(items) do
    local characters = pen.state:item_characters(item)
    if characters then
      put_text(pen, characters)
    elseif draw[item.type] then
      draw[item.type](pen, item.value)
    end
  end
  pen.sprite.width = pen.sprite.width - pen.trailing
  local effect = pen.effect
  if effect == "cyclic" or effect == "auto" then
    effect = CYCLE[(index - 1) % #CYCLE + 1]
  end
  return {
    sprite = pen.sprite,
    effect = effect,
    dot_time = 0.004 + 0.007 * pen.speed,
    pauses = pen.pauses,
  }
end

---@param state sign.M500State
---@return sign.MatrixScene
return function(state)
  local pen = { state = state, color = "red", font = "default", speed = DEFAULT_SPEED }
  local frames = {}
  for index, items in ipairs(state:current_frames()) do
    frames[index] = draw_frame(pen, items, index)
  end
  return { kind = "matrix", width = WIDTH, height = HEIGHT, flash_rate = 1.5, frames = frames }
end
