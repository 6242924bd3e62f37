local font = require "sign.preview.picture.font"
local paints = require "sign.preview.picture.paints"
local placeholder = require "sign.preview.picture.placeholder"
local Sprite = require "sign.preview.picture.sprite"

local USUAL_WIDTH, USUAL_HEIGHT, LINE_HEIGHT = 120, 16, 7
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
  local glyph = (run.font:find("^short") and font.short or font.regular)(character)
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
    return add(run.rows or placeholder(run.name, canvas.width), paints.image)
  end
  for character in font.characters(run.text or run.sample) do
    local paint = run.color == "mix" and MIX[#cells % #MIX + 1] or PAINTS[run.color] or run.color
    add(glyph_of(character, run, is_tall), paint, character == " ")
  end
end

-- The last of the cells from `first` on that fit, with no word cut if that can be helped.
local function last_that_fits(cells, first, room)
  local last_space
  for index = first, #cells do
    room = room - #cells[index].glyph[1] - 1
    last_space = cells[index].is_space and index or last_space
    if room < -1 then
      return last_space or math.max(first, index - 1)
    end
  end
  return #cells
end

local function draw_line(cells, first, last, height)
  local sprite = Sprite.new(height)
  for index = first, last - (cells[last] and cells[last].is_space and last < #cells and 1 or 0) do
    sprite:append(cells[index].glyph, 1, cells[index].style)
  end
  return sprite
end

-- Text that does not travel is shown a screenful at a time.
local function draw_lines(canvas, page)
  local is_half = canvas.height > LINE_HEIGHT and (page.align == "top" or page.align == "bottom")
  local height, cells, lines = is_half and LINE_HEIGHT or canvas.height, {}, {}
  for _, run in ipairs(page) do
    add_cells(cells, run, canvas, height > LINE_HEIGHT)
  end
  local room, first = EFFECTS[page.effect] == "scroll" and math.huge or canvas.width, 1
  repeat
    local last = last_that_fits(cells, first, room)
    lines[#lines + 1], first = draw_line(cells, first, last, height), last + 1
  until first > #cells
  lines.top = is_half and page.align == "bottom" and canvas.height - LINE_HEIGHT or 0
  return lines
end

-- A line that has run out of screenfuls keeps its last.
local function stack(canvas, halves, index)
  local sprite = Sprite.new(canvas.height)
  for _, lines in ipairs(halves) do
    local line = lines[math.min(index, #lines)]
    if line.width >= sprite.width then
      sprite.width, sprite.edges, sprite.spaces = line.width, line.edges, line.spaces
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
  local halves = { draw_lines(scene, page), bottom and draw_lines(scene, bottom) }
  local effect = EFFECTS[page.effect] or "immediate"
  for index = 1, math.max(#halves[1], #halves[#halves]) do
    table.insert(scene.frames, {
      sprite = stack(scene, halves, index),
      effect = effect,
      dot_time = 0.004 + 0.007 * page.speed,
      pauses = { effect ~= "scroll" and { x = 0, seconds = HOLDS[page.speed] } or nil },
    })
  end
end

---@param state sign.AlphaState
---@return sign.MatrixScene
return function(state)
  local model, pages, index = state.model, state:pages(), 1
  local scene = { kind = "matrix", flash_rate = 1.5, frames = {}, is_red = model.is_red }
  scene.width = model.width > 0 and model.width or USUAL_WIDTH
  scene.height = model.height > 0 and model.height or USUAL_HEIGHT
  while pages[index] do
    local page, following = pages[index], pages[index + 1]
    local is_pair = page.align == "top" and following and following.align == "bottom"
    local bottom = is_pair and scene.height > LINE_HEIGHT and following or nil
    add_frames(scene, page, bottom)
    index = index + (bottom and 2 or 1)
  end
  return scene
end
