-- Our own letter shapes. A sheet in glyphs/ has bands: a line of names, and the dots below them.

---Rows of equal length, with "#" for a lit dot.
---@alias sign.Glyph string[]

local font = {}

local function read_band(glyphs, band)
  local rows = {}
  for row in band:gmatch("[^\n]+") do
    rows[#rows + 1] = row:gmatch("[^ ]+")
  end
  for name in table.remove(rows, 1) do
    glyphs[name] = {}
    for y, next_piece in ipairs(rows) do
      glyphs[name][y] = next_piece()
    end
  end
end

local sheets = {}

local function sheet(name)
  if not sheets[name] then
    sheets[name] = {}
    for band in (require("sign.preview.picture.glyphs." .. name) .. "\n"):gmatch("(.-)\n\n") do
      read_band(sheets[name], band)
    end
  end
  return sheets[name]
end

local SPACE = { ".....", ".....", ".....", ".....", ".....", ".....", "....." }
local BOX = { "#####", "#...#", "#...#", "#...#", "#...#", "#...#", "#####" }

---@param text string UTF-8
---@return fun(): string?
function font.characters(text)
  return text:gmatch("[^\128-\191][\128-\191]*")
end

---@param character string
---@return sign.Glyph 5×7; a box if we have no shape for it
function font.regular(character)
  if character == " " then
    return SPACE
  end
  return sheet("ascii")[character]
    or sheet("western")[character]
    or sheet("cyrillic")[character]
    or BOX
end

---@param name string
---@return sign.Glyph
function font.symbol(name)
  return sheet("symbols")[name]
end

---@param glyph sign.Glyph
---@param width integer
---@return sign.Glyph
function font.stretch(glyph, width)
  local stretched = {}
  for y, row in ipairs(glyph) do
    local dots = {}
    for x = 1, width do
      local source = math.floor((x - 0.5) * #row / width) + 1
      dots[x] = row:sub(source, source)
    end
    stretched[y] = table.concat(dots)
  end
  return stretched
end

---@param character string
---@return sign.Glyph 5×5, in capitals
function font.short(character)
  if character:find("^%p$") and sheet("small")[character] then
    return font.stretch(sheet("small")[character], 5)
  end
  local rows = font.regular(character:upper())
  local is_small_letter = rows[1] == SPACE[1] and rows[2] == SPACE[1]
  if is_small_letter then
    return { rows[3], rows[4], rows[5], rows[6], rows[7] }
  end
  return { rows[1], rows[3], rows[4], rows[6], rows[7] }
end

---@param character string
---@return sign.Glyph 3×5, in capitals
function font.small(character)
  return sheet("small")[character:upper()] or font.stretch(font.short(character), 3)
end

---Twice the size, with the steps of its diagonals filled in.
---@param glyph sign.Glyph
---@return sign.Glyph
function font.enlarge(glyph)
  local function lit(x, y)
    return x >= 1 and glyph[y] ~= nil and glyph[y]:sub(x, x) == "#"
  end
  local large = {}
  for row = 1, #glyph * 2 do
    local y = math.ceil(row / 2)
    local dy = row % 2 == 0 and 1 or -1
    local dots = {}
    for column = 1, #glyph[1] * 2 do
      local x = math.ceil(column / 2)
      local dx = column % 2 == 0 and 1 or -1
      local in_step = lit(x + dx, y) and lit(x, y + dy) and not lit(x + dx, y + dy)
      dots[column] = (lit(x, y) or in_step) and "#" or "."
    end
    large[row] = table.concat(dots)
  end
  return large
end

---The glyph without the empty columns at its sides; half as wide if it is all empty.
---@param glyph sign.Glyph
---@return sign.Glyph
function font.trim(glyph)
  local first, last = math.huge, 0
  for _, row in ipairs(glyph) do
    first = math.min(first, row:find("#", 1, true) or first)
    last = math.max(last, #(row:match("^.*#") or ""))
  end
  local trimmed = {}
  for y, row in ipairs(glyph) do
    trimmed[y] = last > 0 and row:sub(first, last) or row:sub(1, math.floor(#row / 2))
  end
  return trimmed
end

local PLACEHOLDER_HEIGHT = 7

---A name between dotted lines, which stands for a picture that is in the sign's own memory.
---@param name string
---@param width integer
---@return sign.Glyph rows in the letters of sign.image
function font.placeholder(name, width)
  local dotted = ("g."):rep(width):sub(1, width)
  local rows = { dotted, [PLACEHOLDER_HEIGHT] = dotted }
  for y = 1, PLACEHOLDER_HEIGHT - 2 do
    local line = name:gsub("_", " "):gsub(".", function(character)
      return font.small(character)[y]:gsub("#", "Y") .. "."
    end)
    local margin = ("."):rep(math.ceil((width - #line) / 2))
    rows[y + 1] = (margin .. line .. ("."):rep(width)):sub(1, width)
  end
  return rows
end

return font
