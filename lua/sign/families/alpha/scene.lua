-- Draws the pages that a simulated Alpha sign shows.
local font = require "sign.preview.picture.font"
local paints = require "sign.preview.picture.paints"
local Sprite = require "sign.preview.picture.sprite"

local DEFAULT_WIDTH, DEFAULT_HEIGHT = 120, 16
local LINE_HEIGHT = 7
local HOLDS = { 1, 2.2, 4.5, 9, 17 } -- seconds, by speed

-- The nearest motion that we have. An effect that is not here appears at once.
local EFFECTS = {
  rotate = "scroll",
  compressed = "scroll",
  roll_up = "scroll_up",
  next_line = "scroll_up",
  roll_down = "scroll_down",
  roll_left = "open_from_right",
  roll_right = "open_from_left",
  roll_in = "open_to_center",
  roll_out = "open_from_center",
  wipe_up = "cover_up",
  wipe_down = "cover_down",
  wipe_left = "cover_from_right",
  wipe_right = "cover_from_left",
  wipe_in = "cover_to_center",
  wipe_out = "cover_from_center",
  auto = "cover_from_center",
  clock_wipe = "scan_line",
  explode = "explode",
  starburst = "explode",
  sparkle = "random",
  twinkle = "random",
  spray = "scan_line",
  snow = "fall_and_stack",
  interlock = "interlace_to_center",
  switch = "interlace_cover",
  slide = "slide_in",
  slot_machine = "scroll_down",
}

local PAINTS = {
  amber = "yellow",
  dim_red = "dark_red",
  dim_green = "dark_green",
  brown = "dark_orange",
  rainbow = paints.rainbow,
  rainbow_2 = paints.sawtooth_mix,
  auto_color = paints.vertical_mix,
}
local MIX = { "red", "green", "yellow" }

local function paint_red(_, _, mark)
  return mark ~= "." and "red" or nil
end

local function glyph_of(character, run, is_tall)
  local shape = run.font:find("^short") and font.short or font.regular
  local glyph = shape(character)
  if is_tall and (run.font == "tall" or run.font:find("^full")) then
    glyph = font.enlarge(glyph)
  elseif run.wide or run.font:find("wide") or run.font:find("fancy") then
    glyph = font.stretch(glyph, run.font:find("wide") and 10 or 7)
  end
  return font.trim(glyph)
end

local function add_cells(cells, run, canvas, is_tall)
  local function add(glyph, paint, is_space)
    local style = { paint = canvas.is_red and paint_red or paint, flash = run.flash }
    cells[#cells + 1] = { glyph = glyph, style = style, is_space = is_space }
  end
  if not (run.text or run.sample) then
    add(run.rows or font.placeholder(run.name, canvas.width), paints.image)
    return
  end
  for character in font.characters(run.text or run.sample) do
    local paint = PAINTS[run.color] or run.color
    if run.color == "mix" then
      paint = MIX[#cells % #MIX + 1]
    end
    add(glyph_of(character, run, is_tall), paint, character == " ")
  end
end

-- The last of the cells from `first` on that fit, with no word cut if that can be helped.
local function last_that_fits(cells, first, room)
  local last_space
  for index = first, #cells do
    room = room - #cells[index].glyph[1] - 1
    if cells[index].is_space then
      last_space = index
    end
    if room < -1 then
      return last_space or math.max(first, index - 1)
    end
  end
  return #cells
end

local function draw_line(cells, first, last, height)
  local sprite = Sprite.new(height)
  if last < #cells and cells[last].is_space then
    last = last - 1 -- the space at which the line was broken
  end
  for index = first, last do
    sprite:append(cells[index].glyph, 1, cells[index].style)
  end
  return sprite
end

-- Text that does not travel is shown a screenful at a time.
local function draw_lines(canvas, page)
  local is_half = canvas.height > LINE_HEIGHT and (page.align == "top" or page.align == "bottom")
  local height = is_half and LINE_HEIGHT or canvas.height
  local cells = {}
  for _, run in ipairs(page) do
    add_cells(cells, run, canvas, height > LINE_HEIGHT)
  end
  local room = EFFECTS[page.effect] == "scroll" and math.huge or canvas.width
  local lines = { top = 0 }
  local first = 1
  repeat
    local last = last_that_fits(cells, first, room)
    table.insert(lines, draw_line(cells, first, last, height))
    first = last + 1
  until first > #cells
  if is_half and page.align == "bottom" then
    lines.top = canvas.height - LINE_HEIGHT
  end
  return lines
end

-- A line that has run out of screenfuls keeps its last.
local function stack(canvas, halves, index)
  local sprite = Sprite.new(canvas.height)
  for _, lines in ipairs(halves) do
    local line = lines[math.min(index, #lines)]
    if line.width >= sprite.width then
      sprite.width = line.width
      sprite.edges = line.edges
      sprite.spaces = line.spaces
    end
  end
  for _, lines in ipairs(halves) do
    local line = lines[math.min(index, #lines)]
    local left = math.floor((sprite.width - line.width) / 2)
    for x = 0, line.width - 1 do
      for y = 0, line.height - 1 do
        sprite:set(left + x, lines.top + y, line:get(x, y))
      end
    end
  end
  return sprite
end

local function add_frames(scene, page, bottom)
  local halves = { draw_lines(scene, page) }
  if bottom then
    halves[2] = draw_lines(scene, bottom)
  end
  local effect = EFFECTS[page.effect] or "immediate"
  local pauses = {}
  if effect ~= "scroll" then
    pauses[1] = { x = 0, seconds = HOLDS[page.speed] }
  end
  for index = 1, math.max(#halves[1], #halves[#halves]) do
    table.insert(scene.frames, {
      sprite = stack(scene, halves, index),
      effect = effect,
      dot_time = 0.004 + 0.007 * page.speed,
      pauses = pauses,
    })
  end
end

---@param state sign.AlphaState
---@return sign.MatrixScene
return function(state)
  local model = state.model
  local scene = { kind = "matrix", flash_rate = 1.5, frames = {}, is_red = model.is_red }
  scene.width = model.width > 0 and model.width or DEFAULT_WIDTH
  scene.height = model.height > 0 and model.height or DEFAULT_HEIGHT
  local pages = state:pages()
  local index = 1
  while pages[index] do
    local page, following = pages[index], pages[index + 1]
    local is_pair = page.align == "top" and following and following.align == "bottom"
    if is_pair and scene.height > LINE_HEIGHT then
      add_frames(scene, page, following)
      index = index + 2
    else
      add_frames(scene, page)
      index = index + 1
    end
  end
  return scene
end
