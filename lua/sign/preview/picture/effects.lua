-- How each named effect moves. One that is not here appears at once.
local motions = require "sign.preview.picture.motions"

local assemble = motions.assemble
local reveal = motions.reveal
local round = motions.round
local travel = motions.travel

-- The part of a length that has been covered: from its start (0), middle (0.5) or end (1).
local function span(length, anchor, progress)
  local size = round(length * progress)
  return round((length - size) * anchor), size
end

local function horizontal_wipe(anchor)
  return reveal(function(width, height, progress)
    local x, size = span(width, anchor, progress)
    return { { x, 0, size, height } }
  end)
end

local function vertical_wipe(anchor)
  return reveal(function(width, height, progress)
    local y, size = span(height, anchor, progress)
    return { { 0, y, width, size } }
  end, function(_, height)
    return height * 3
  end)
end

local function push(x_direction, y_direction)
  return travel(function(width, height)
    local whole = { { 0, 0, width, height } }
    local dx, dy = x_direction * width, y_direction * height
    return {
      leaving = { { clip = whole, dx = dx, dy = dy } },
      arriving = { { clip = whole, dx = -dx, dy = -dy } },
    }
  end)
end

local function halves(way)
  return travel(function(width, height)
    local half = math.ceil(width / 2)
    local left = { clip = { { 0, 0, half, height } }, dx = -half, dy = 0 }
    return { [way] = { left, { clip = { { half, 0, width - half, height } }, dx = half, dy = 0 } } }
  end)
end

local function alternate_rows(first, x, width, height, rects)
  for y = first, height - 1, 2 do
    table.insert(rects, { x, y, width, 1 })
  end
  return rects
end

local function from_both_sides(width, height, progress)
  local _, size = span(width / 2, 0, progress)
  return { { 0, 0, size, height }, { width - size, 0, size, height } }
end

local function interlaced(width, height, progress)
  local x, size = span(width, 1, progress)
  return alternate_rows(1, x, size, height, alternate_rows(0, 0, size, height, {}))
end

local function scanned(width, height, progress)
  local dots = round(width * height * progress)
  local rows = math.floor(dots / width)
  return { { 0, 0, width, rows }, { 0, rows, dots % width, 1 } }
end

local function scattered(width, height, progress)
  local rects = {}
  for strip = 0, math.ceil(width / 3) - 1 do
    if strip * 0.618 % 1 < progress then -- the golden ratio spreads them evenly
      table.insert(rects, { strip * 3, 0, 3, height })
    end
  end
  return rects
end

local function shards(width, height)
  local pieces = {}
  local size = math.ceil(width / 6)
  local top = math.ceil(height / 2)
  for x = 0, width - 1, size do
    local dx = x + round(size / 2 - width / 2)
    table.insert(pieces, { clip = { { x, 0, size, top } }, dx = dx, dy = -top })
    table.insert(pieces, { clip = { { x, top, size, height - top } }, dx = dx, dy = top })
  end
  return { leaving = pieces }
end

local function falling_rows(stage)
  local pieces = {}
  for y = stage.height - 1, 0, -1 do
    local before = { { 0, y + 1, stage.width, stage.height } }
    table.insert(
      pieces,
      { clip = { { 0, y, stage.width, 1 } }, dx = 0, dy = -y - 1, before = before }
    )
  end
  return pieces
end

local function letters_from_right(stage)
  local pieces = {}
  local left = stage.new.x
  for _, edge in ipairs(stage.new.sprite.edges) do
    local right = stage.new.x + edge
    local clip = { { left, 0, right - left, stage.height } }
    local before = { { 0, 0, left, stage.height } }
    table.insert(pieces, { clip = clip, dx = stage.width - left, dy = 0, before = before })
    left = right
  end
  return pieces
end

local PAC_MAN = {
  { "..###..", ".#####.", "####...", "###....", "####...", ".#####.", "..###.." },
  { "..###..", ".#####.", "#######", "#######", "#######", ".#####.", "..###.." },
}

---@type table<string, sign.Motion>
local effects = {
  open_from_right = push(-1, 0),
  open_from_left = push(1, 0),
  scroll_up = push(0, -1),
  scroll_down = push(0, 1),
  open_from_center = halves("leaving"),
  open_to_center = halves("arriving"),
  cover_from_left = horizontal_wipe(0),
  cover_from_center = horizontal_wipe(0.5),
  cover_from_right = horizontal_wipe(1),
  cover_to_center = reveal(from_both_sides),
  cover_down = vertical_wipe(0),
  cover_from_middle = vertical_wipe(0.5),
  cover_up = vertical_wipe(1),
  interlace_cover = reveal(interlaced),
  interlace_to_center = travel(function(width, height)
    local even = { clip = alternate_rows(0, 0, width, height, {}), dx = -width, dy = 0 }
    return {
      arriving = { even, { clip = alternate_rows(1, 0, width, height, {}), dx = width, dy = 0 } },
    }
  end),
  scan_line = reveal(scanned, function(width)
    return width
  end),
  random = reveal(scattered),
  explode = travel(shards),
  fall_and_stack = assemble(falling_rows, 10),
  shoot = assemble(letters_from_right, 4),
  slide_in = assemble(letters_from_right, 12),
  pac_man = motions.sweep(PAC_MAN, "yellow"),
}

return effects
