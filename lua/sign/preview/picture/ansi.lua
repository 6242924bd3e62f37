-- A panel of dots as lines for a terminal, 80 columns at most.
local palette = require "sign.preview.picture.palette"

local COLUMNS = 80
local BRAILLE_BITS = { [0] = { [0] = 1, 2, 4, 64 }, { [0] = 8, 16, 32, 128 } }

-- Each gives a cell's character, its colour, and the colour behind it.

local function half_block(panel, x, y, in_color)
  local upper, lower = panel:get(x, y), panel:get(x, y + 1)
  if not in_color then -- an unlit segment would look the same as a lit one
    if upper == "unlit_segment" then
      upper = nil
    end
    if lower == "unlit_segment" then
      lower = nil
    end
  end
  if upper and lower and not in_color then
    return "█"
  elseif upper then
    return "▀", upper, lower
  elseif lower then
    return "▄", lower
  end
  return " "
end

local function braille(panel, left, top)
  local bits = 0
  local color
  for x = 0, 1 do
    for y = 0, 3 do
      local dot = panel:get(left + x, top + y)
      if dot then
        bits = bits + BRAILLE_BITS[x][y]
        color = color or dot
      end
    end
  end
  if bits == 0 then
    return " "
  end
  return string.char(0xE2, 0xA0 + math.floor(bits / 64), 0x80 + bits % 64), color
end

local FINE = { draw = braille, width = 2, height = 4 }
local COARSE = { draw = half_block, width = 1, height = 2 }

local function draw_line(panel, cell, left, y, in_color)
  local parts = {}
  local front, back -- the colours that the terminal is set to
  for x = left, math.min(panel.width, left + COLUMNS * cell.width) - 1, cell.width do
    local character, color, behind = cell.draw(panel, x, y, in_color)
    color = color or front or "unlit"
    behind = behind or "unlit"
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
  local cell = panel.width > COLUMNS and FINE or COARSE
  local lines = {}
  for left = 0, panel.width - 1, COLUMNS * cell.width do
    for y = 0, panel.height - 1, cell.height do
      lines[#lines + 1] = draw_line(panel, cell, left, y, in_color)
    end
  end
  return table.concat(lines)
end
