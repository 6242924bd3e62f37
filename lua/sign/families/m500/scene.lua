local font = require "sign.preview.picture.font"
local Sprite = require "sign.preview.picture.sprite"

local WIDTH, HEIGHT, DEFAULT_SPEED = 80, 7, 3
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

local BANDS = { "red", "orange", "yellow", "green" }

local function banded(prefix, band_at)
  return function(x, y, mark)
    return mark == "#" and prefix .. BANDS[math.floor(band_at(x, y)) % #BANDS + 1] or nil
  end
end

local function by_row(_, y)
  return y / 2
end

local function on(front, back)
  return function(_, _, mark)
    return mark == "#" and front or back
  end
end

local PICTURE_COLORS = {
  R = "red",
  G = "green",
  Y = "yellow",
  O = "orange",
  r = "dark_red",
  g = "dark_green",
  y = "dark_yellow",
  o = "dark_orange",
  ["?"] = "dark_yellow",
}

---The colours that are more than one colour.
---@type table<string, sign.Paint>
local paints = {
  rainbow = banded("", by_row),
  bright_rainbow = banded("bright_", by_row),
  vertical_mix = banded("", function(x)
    return x / 2
  end),
  sawtooth_mix = banded("", function(x, y)
    return (y + x % 6) / 2
  end),
  green_on_red = on("green", "dark_red"),
  red_on_green = on("red", "dark_green"),
  orange_on_red = on("bright_orange", "dark_red"),
  yellow_on_green = on("yellow", "dark_green"),
  picture = function(_, _, mark)
    return PICTURE_COLORS[mark]
  end,
}

-- A glyph fills its whole cell, so that a colour behind it has no gaps.
local function put(pen, glyph, paint)
  local margin, cell = math.floor((HEIGHT - #glyph) / 2), {}
  for y = 1, HEIGHT do
    cell[y] = (glyph[y - margin] or ("."):rep(#glyph[1])) .. ("."):rep(pen.spacing)
  end
  pen.sprite:append(
    cell,
    0,
    { paint = paint or paints[pen.color] or pen.color, flash = pen.effect == "flash" }
  )
  pen.trailing = pen.spacing
end

local function put_text(pen, text)
  local shape, width = FONTS[pen.font][1], FONTS[pen.font][2]
  for character in font.characters(text) do
    put(pen, font.stretch(shape(character), width))
  end
end

local function put_picture(pen, rows, paint)
  pen.sprite:append(rows, 0, { paint = paint, flash = pen.effect == "flash" })
  pen.trailing = 0
end

-- A name between dotted lines stands for a picture that is in the sign's own memory.
local function put_placeholder(pen, name)
  local rows, dotted = {}, ("#."):rep(WIDTH / 2)
  for y = 1, 5 do
    local line = name:gsub("_", " "):gsub(".", function(character)
      return font.small(character)[y] .. "."
    end)
    rows[y + 1] = (("."):rep(math.ceil((WIDTH - #line) / 2)) .. line .. ("."):rep(WIDTH)):sub(
      1,
      WIDTH
    )
  end
  rows[1], rows[HEIGHT] = dotted, dotted
  put_picture(pen, rows, function(_, y, mark)
    return mark == "#" and (y % (HEIGHT - 1) == 0 and "dark_green" or "yellow") or nil
  end)
end

local draw = { cartoon = put_placeholder, graphic = put_placeholder }

function draw.image(pen, id)
  local rows = pen.state.images[id]
  if rows then
    return put_picture(pen, rows, paints.picture)
  end
  put_placeholder(pen, "image " .. id)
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
  pen.sprite, pen.pauses, pen.effect, pen.spacing, pen.trailing =
    Sprite.new(HEIGHT), {}, "cyclic", 1, 0
  for _, item in ipairs(items) do
    local characters = pen.state:item_characters(item)
    if characters then
      put_text(pen, characters)
    elseif draw[item.type] then
      draw[item.type](pen, item.value)
    end
  end
  pen.sprite.width = pen.sprite.width - pen.trailing
  local is_left_to_sign = pen.effect == "cyclic" or pen.effect == "auto"
  return {
    sprite = pen.sprite,
    effect = is_left_to_sign and CYCLE[(index - 1) % #CYCLE + 1] or pen.effect,
    dot_time = 0.004 + 0.007 * pen.speed,
    pauses = pen.pauses,
  }
end

---@param state sign.M500State
---@return sign.MatrixScene
return function(state)
  local pen, frames = { state = state, color = "red", font = "default", speed = DEFAULT_SPEED }, {}
  for index, items in ipairs(state:current_frames()) do
    frames[index] = draw_frame(pen, items, index)
  end
  return { kind = "matrix", width = WIDTH, height = HEIGHT, flash_rate = 1.5, frames = frames }
end
