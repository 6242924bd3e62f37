-- A panel of dots as lines for a terminal, 80 columns at most.
local palette = require "sign.preview.picture.palette"

local COLUMNS = 80
local BRAILLE_BITS = { [0] = { [0] = 1, 2, 4, 64 }, { [0] = 8, 16, 32, 128 } }

-- Each gives a cell's character, its colour, and the colour behind it.

local function half_block(panel, x, y, in_color)
  local upper, lower = panel:get(x, y), panel:get(x, y + 1)
  if not in_color then
    upper, lower = upper ~= "unlit_segment" and upper, lower ~= "unlit_segment" and lower
  end
  if upper and lower and not in_color then
    return "█"
  end
  return upper and "▀" or lower and "▄" or " ", upper or lower, upper and lower
end

local function braille(panel, left, top)
  local bits, color = 0, nil
  for x = 0, 1 do
    for y = 0, 3 do
      local dot = panel:get(left + x, top + y)
      bits, color = bits + (dot and BRAILLE_BITS[x][y] or 0), color or dot
    end
  end
  return bits > 0 and string.char(0xE2, 0xA0 + math.floor(bits / 64), 0x80 + bits % 64) or " ",
    color
end

local FINE = { draw = braille, width = 2, height = 4 }
local COARSE = { draw = half_block, width = 1, height = 2 }

local function draw_line(panel, cell, left, y, in_color)
  local parts, front, back = {}, nil, nil
  for x = left, math.min(panel.width, left + COLUMNS * cell.width) - 1, cell.width do
    local character, color, behind = cell.draw(panel, x, y, in_color)
    color, behind = color or front or "unlit", behind or "unlit"
    if in_color and (color ~= front or behind ~= back) then
      front, back = color, behind
      parts[#parts + 1] = ("\27[38;5;%d;48;5;%dm"):format(palette[front].code, palette[back].code)
    end
    parts[#parts + 1] = character
  end
  return table.concat(parts) .. (in_color and "\27[0m\n" or "\n")
end

---@param panel sign.Sprite
---@param in_color boolean without it there are no escape codes
---@return string
return function(panel, in_color)
  local cell, lines = panel.width > COLUMNS and FINE or COARSE, {}
  for left = 0, panel.width - 1, COLUMNS * cell.width do
    for y = 0, panel.height - 1, cell.height do
      lines[#lines + 1] = draw_line(panel, cell, left, y, in_color)
    end
  end
  return table.concat(lines)
end
