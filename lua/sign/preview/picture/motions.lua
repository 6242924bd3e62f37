-- The few ways in which one frame gives way to the next. effects.lua gives them their names.
local Sprite = require "sign.preview.picture.sprite"

---x, y, width and height.
---@alias sign.Rect integer[]

---A sprite in its place on the panel.
---@class sign.Page
---@field sprite sign.Sprite
---@field x integer

---A page, moved. With a clip, which moves with it, it hides what lies under that.
---@class sign.Layer
---@field page sign.Page
---@field dx? integer
---@field dy? integer
---@field clip? sign.Rect[]

---A part of a page, and how far from its place it starts or ends.
---@class sign.Piece
---@field clip sign.Rect[]
---@field dx integer
---@field dy integer
---@field before? sign.Rect[] for `assemble`: the clip of the pieces that arrive before it

---@class sign.Stage
---@field width integer
---@field height integer
---@field old sign.Page
---@field new sign.Page

---Gives how many dots the motion covers, and its layers at a progress from 0 to 1. The pages of
---the layers stay the same throughout.
---@alias sign.Motion fun(stage: sign.Stage): number, (fun(progress: number): sign.Layer[])

local motions = {}

---@param number number
---@return integer
function motions.round(number)
  return math.floor(number + 0.5)
end

local round = motions.round

local function moved(page, piece, part)
  local dx, dy = round(piece.dx * part), round(piece.dy * part)
  return { page = page, clip = piece.clip, dx = dx, dy = dy }
end

---The new page appears where `regions` says, and nothing moves.
---@param regions fun(width: integer, height: integer, progress: number): sign.Rect[]
---@param length? fun(width: integer, height: integer): number half the width, by default
---@return sign.Motion
function motions.reveal(regions, length)
  return function(stage)
    local width, height = stage.width, stage.height
    return length and length(width, height) or width / 2,
      function(progress)
        return {
          { page = stage.old },
          { page = stage.new, clip = regions(width, height, progress) },
        }
      end
  end
end

---Pieces of the old page leave and pieces of the new one arrive, all at once.
---@param pieces fun(width: integer, height: integer): {leaving: sign.Piece[]?, arriving: sign.Piece[]?}
---@return sign.Motion
function motions.travel(pieces)
  return function(stage)
    local moving = pieces(stage.width, stage.height)
    local first = (moving.arriving or moving.leaving)[1]
    return math.max(math.abs(first.dx), math.abs(first.dy) * 3),
      function(progress)
        local layers = { { page = moving.arriving and stage.old or stage.new } }
        for _, piece in ipairs(moving.leaving or {}) do
          table.insert(layers, moved(stage.old, piece, progress))
        end
        for _, piece in ipairs(moving.arriving or {}) do
          table.insert(layers, moved(stage.new, piece, 1 - progress))
        end
        return layers
      end
  end
end

---Pieces of the new page arrive one after another.
---@param pieces fun(stage: sign.Stage): sign.Piece[]
---@param length integer of each piece's way
---@return sign.Motion
function motions.assemble(pieces, length)
  return function(stage)
    local queue = pieces(stage)
    return #queue * length,
      function(progress)
        local index = math.max(1, math.ceil(progress * #queue - 1e-9))
        local piece = queue[index]
        return {
          { page = stage.new, clip = piece.before },
          moved(stage.new, piece, index - progress * #queue),
        }
      end
  end
end

---A figure crosses the panel, with the new page behind it.
---@param poses sign.Glyph[] which it takes in turn
---@param color string
---@return sign.Motion
function motions.sweep(poses, color)
  return function(stage)
    local size = #poses[1][1]
    local pages = {}
    for index, pose in ipairs(poses) do
      pages[index] = { sprite = Sprite.new(stage.height), x = -size }
      pages[index].sprite:append(pose, 0, { paint = color })
    end
    return stage.width,
      function(progress)
        local x = round(progress * (stage.width + size))
        local behind = { { 0, 0, math.max(0, x - size), stage.height } }
        local layers = { { page = stage.old }, { page = stage.new, clip = behind } }
        for index, page in ipairs(pages) do
          local clip = {} -- hides the other poses
          if index == math.floor(x / 4) % #pages + 1 then
            clip[1] = { -size, 0, size, stage.height }
          end
          table.insert(layers, { page = page, dx = x, clip = clip })
        end
        return layers
      end
  end
end

return motions
