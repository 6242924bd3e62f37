local font = require "sign.preview.picture.font"
local Sprite = require "sign.preview.picture.sprite"

local HEIGHT, SECOND_LINE, SMALL_PITCH = 16, 9, 6
local DOT_TIMES = { [0] = 0.008, 0.014, 0.022, 0.034 }

local EFFECTS = {
  wipe = "cover_from_left",
  open = "cover_from_center",
  blink = "cover_from_middle",
  up = "scroll_up",
  down = "scroll_down",
}

local function large_glyph(canvas, character)
  canvas.large[character] = canvas.large[character]
    or font.trim(font.enlarge(font.regular(character)))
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
  local sprite, ends = Sprite.new(HEIGHT), {}
  canvas.sprite = sprite
  for _, run in ipairs(frame.runs) do
    ends[run] = {}
    for column = 1, math.max(#run[1], #(run[2] or {})) do
      (run.small and draw_small or draw_large)(
        canvas,
        run[1][column],
        run.small and run[2][column] or nil
      )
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
  local canvas, frames = { state = state, large = {} }, {}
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
