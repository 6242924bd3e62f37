-- Draws the frames that a simulated tricolor sign shows.
local font = require "sign.preview.picture.font"
local Sprite = require "sign.preview.picture.sprite"

local HEIGHT = 16
local SECOND_LINE = 9 -- its top row
local SMALL_PITCH = 6
local DOT_TIMES = { [0] = 0.008, 0.014, 0.022, 0.034 }

local EFFECTS = {
  wipe = "cover_from_left",
  open = "cover_from_center",
  blink = "cover_from_middle",
  up = "scroll_up",
  down = "scroll_down",
}

local function large_glyph(canvas, character)
  if not canvas.large[character] then
    canvas.large[character] = font.trim(font.enlarge(font.regular(character)))
  end
  return canvas.large[character]
end

local function draw_large(canvas, cell)
  for character in font.characters(canvas.state:cell_text(cell)) do
    canvas.sprite:append(
      large_glyph(canvas, character),
      2,
      { paint = cell.color, flash = cell.flash }
    )
  end
end

local function draw_small(canvas, upper, lower)
  local sprite = canvas.sprite
  for top, cell in pairs { [0] = upper, [SECOND_LINE] = lower } do
    local glyph = font.regular(canvas.state:cell_text(cell))
    sprite:draw(glyph, sprite:cursor(), top, { paint = cell.color, flash = cell.flash })
  end
  sprite:advance(SMALL_PITCH)
end

local function draw_frame(canvas, frame)
  local sprite = Sprite.new(HEIGHT)
  local ends = {} -- where each column of each run ends, for the pauses
  canvas.sprite = sprite
  for _, run in ipairs(frame.runs) do
    ends[run] = {}
    for column = 1, math.max(#run[1], #(run[2] or {})) do
      if run.small then
        draw_small(canvas, run[1][column], run[2][column])
      else
        draw_large(canvas, run[1][column])
      end
      ends[run][column] = sprite.width
    end
  end
  local pauses = {}
  for index, pause in ipairs(frame.pauses) do
    pauses[index] =
      { x = pause.run and ends[pause.run][pause.column] or 0, seconds = pause.seconds }
  end
  local effect = frame.effect:gsub("^double_", "")
  return {
    sprite = sprite,
    effect = EFFECTS[effect] or effect,
    align = frame.align,
    dot_time = DOT_TIMES[canvas.state.speed],
    pauses = pauses,
    freeze = frame.freeze,
  }
end

---@param state sign.TricolorState
---@return sign.MatrixScene
return function(state)
  local canvas = { state = state, large = {} }
  local frames = {}
  for index, frame in ipairs(state.frames) do
    frames[index] = draw_frame(canvas, frame)
    if frame.freeze then
      break
    end
  end
  return {
    kind = "matrix",
    width = state.width,
    height = HEIGHT,
    flash_rate = state.flash_rate,
    frames = frames,
  }
end
