-- A name between dotted lines stands for a picture that is in the sign's own memory.
local font = require "sign.preview.picture.font"

local HEIGHT = 7

---@param name string
---@param width integer
---@return sign.Glyph rows in the letters of sign.image
return function(name, width)
  local dotted = ("g."):rep(width):sub(1, width)
  local rows = { dotted, [HEIGHT] = dotted }
  for y = 1, HEIGHT - 2 do
    local line = name:gsub("_", " "):gsub(".", function(character)
      return font.small(character)[y]:gsub("#", "Y") .. "."
    end)
    local margin = ("."):rep(math.ceil((width - #line) / 2))
    rows[y + 1] = (margin .. line .. ("."):rep(width)):sub(1, width)
  end
  return rows
end
