-- A strip of coloured dots that grows to the right. Coordinates count from 0.

---A colour's name, or a function that gives one (or none) for each dot of a glyph.
---@alias sign.Paint string|fun(x: integer, y: integer, mark: string): string?

---@class sign.Sprite
---@field width integer
---@field height integer
---@field colors table<integer, string> by x * height + y
---@field flashing table<integer, true> the same
---@field edges integer[] where each glyph ends, its spacing included
---@field spaces table<integer, boolean> whether an edge ends an empty glyph
local Sprite = {}
Sprite.__index = Sprite

---@param height integer
---@param width? integer
---@return sign.Sprite
function Sprite.new(height, width)
  local sprite =
    { width = width or 0, height = height, colors = {}, flashing = {}, edges = {}, spaces = {} }
  return setmetatable(sprite, Sprite)
end

---@param x integer
---@param y integer
---@return string? color
---@return true? flashing
function Sprite:get(x, y)
  if y >= 0 and y < self.height then
    return self.colors[x * self.height + y], self.flashing[x * self.height + y]
  end
end

---@param x integer
---@param y integer
---@param color string?
---@param flashing? boolean
function Sprite:set(x, y, color, flashing)
  self.colors[x * self.height + y] = color
  self.flashing[x * self.height + y] = color and flashing or nil
end

---@param glyph sign.Glyph
---@param left integer
---@param top integer
---@param style {paint: sign.Paint, flash: boolean?}
function Sprite:draw(glyph, left, top, style)
  local paint = style.paint
  for row, marks in ipairs(glyph) do
    for column = 1, #marks do
      local x, y = left + column - 1, top + row - 1
      local mark = marks:sub(column, column)
      local color
      if type(paint) == "function" then
        color = paint(x, y, mark)
      elseif mark == "#" then
        color = paint
      end
      if color then
        self:set(x, y, color, style.flash)
      end
    end
  end
  self.width = math.max(self.width, left + #glyph[1])
end

---@return integer where the next glyph goes
function Sprite:cursor()
  return self.edges[#self.edges] or 0
end

---@param dots integer
function Sprite:advance(dots)
  table.insert(self.edges, self:cursor() + dots)
end

---Draws a glyph at the cursor, halfway up, and moves on.
---@param glyph sign.Glyph
---@param spacing integer
---@param style {paint: sign.Paint, flash: boolean?}
function Sprite:append(glyph, spacing, style)
  self:draw(glyph, self:cursor(), math.floor((self.height - #glyph) / 2), style)
  self:advance(#glyph[1] + spacing)
  self.spaces[self:cursor()] = not table.concat(glyph):find("[^.]")
end

return Sprite
