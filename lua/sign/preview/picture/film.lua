-- A dot matrix through time: each frame's effect, then a hold, and round again.
local effects = require "sign.preview.picture.effects"
local Sprite = require "sign.preview.picture.sprite"

local STEP_TIME = 0.04 -- no motion but scrolling needs finer steps
local DEFAULT_HOLD = 2

---@class sign.SceneFrame
---@field sprite sign.Sprite
---@field effect string a name in effects.lua; "scroll" passes right through
---@field align? "left"|"center"
---@field dot_time number seconds to move one dot
---@field pauses {x: integer, seconds: number}[] each after the dots that come before it
---@field freeze? boolean nothing follows

---@class sign.MatrixScene
---@field kind "matrix"
---@field width integer
---@field height integer
---@field flash_rate number
---@field frames sign.SceneFrame[]

---A stretch of the film: one effect, one scroll or one hold.
---@class sign.Shot
---@field start number
---@field steps integer
---@field step_time number
---@field layers fun(step: integer): sign.Layer[] steps count from 1

---@class sign.Film
---@field scene sign.MatrixScene
---@field shots sign.Shot[]
---@field duration number
---@field loops boolean
---@field poster number the first moment at which a frame stands whole
local Film = {}
Film.__index = Film

local function add_shot(film, steps, step_time, layers)
  if steps > 0 then
    table.insert(
      film.shots,
      { start = film.duration, steps = steps, step_time = step_time, layers = layers }
    )
    film.duration = film.duration + steps * step_time
  end
end

local function add_hold(film, page, seconds)
  film.poster = film.poster or film.duration
  add_shot(film, 1, seconds, function()
    return { { page = page } }
  end)
end

-- Returns the page as it is left.
local function add_scroll(film, frame)
  local width = film.scene.width
  local sprite = frame.sprite
  local page = { sprite = sprite, x = width }
  local function scroll_to(x)
    local from = page
    add_shot(film, from.x - x, frame.dot_time, function(step)
      return { { page = from, dx = -step } }
    end)
    page = { sprite = sprite, x = math.min(x, from.x) }
  end
  film.poster = film.poster or film.duration + (width - 0.5) * frame.dot_time
  for _, pause in ipairs(frame.pauses) do
    scroll_to(width - pause.x)
    add_hold(film, page, pause.seconds)
  end
  scroll_to(frame.freeze and width - sprite.width or -sprite.width)
  return page
end

local function place(scene, frame)
  local spare = scene.width - frame.sprite.width
  return { sprite = frame.sprite, x = frame.align == "left" and 0 or math.floor(spare / 2) }
end

local function add_entrance(film, frame, old, new)
  local motion = effects[frame.effect]
  if motion and frame.sprite.width > 0 then
    local scene = film.scene
    local length, layers =
      motion { width = scene.width, height = scene.height, old = old, new = new }
    local steps = math.ceil(length * frame.dot_time / STEP_TIME)
    add_shot(film, steps, STEP_TIME, function(step)
      return layers(step / steps)
    end)
  end
end

local function hold_time(frame)
  local seconds = 0
  for _, pause in ipairs(frame.pauses) do
    seconds = seconds + pause.seconds
  end
  return seconds > 0 and seconds or DEFAULT_HOLD
end

local function scrolls(scene, frame)
  return frame.effect == "scroll" or frame.sprite.width > scene.width
end

-- What the first frame replaces: the last one, unless that is itself, or has left.
local function first_old_page(scene, blank)
  local last = scene.frames[#scene.frames]
  if #scene.frames > 1 and not last.freeze and not scrolls(scene, last) then
    return place(scene, last)
  end
  return blank
end

---@param scene sign.MatrixScene
---@return sign.Film
function Film.new(scene)
  local film = setmetatable({ scene = scene, shots = {}, duration = 0, loops = true }, Film)
  local blank = { sprite = Sprite.new(scene.height), x = 0 }
  local page = first_old_page(scene, blank)
  for _, frame in ipairs(scene.frames) do
    if scrolls(scene, frame) then
      page = add_scroll(film, frame)
    else
      local old = page
      page = place(scene, frame)
      add_entrance(film, frame, old, page)
      add_hold(film, page, hold_time(frame))
    end
    film.loops = not frame.freeze
  end
  if #film.shots == 0 then
    add_hold(film, blank, DEFAULT_HOLD)
  end
  return film
end

---@return boolean
function Film:moves()
  local first = self.scene.frames[1]
  return #self.shots > 1
    or self.shots[1].steps > 1
    or first ~= nil and next(first.sprite.flashing) ~= nil
end

---@param seconds number
---@return sign.Shot shot
---@return integer step
function Film:find(seconds)
  if self.loops then
    seconds = seconds % self.duration
  end
  seconds = seconds + 1e-9 -- so that rounding cannot put a shot's start in the shot before
  local index = #self.shots
  while index > 1 and self.shots[index].start > seconds do
    index = index - 1
  end
  local shot = self.shots[index]
  return shot, math.min(shot.steps, math.floor((seconds - shot.start) / shot.step_time) + 1)
end

local function paint_layer(panel, layer, flash_is_lit)
  local dx, dy = layer.dx or 0, layer.dy or 0
  local page = layer.page
  for _, rect in ipairs(layer.clip or { { -dx, -dy, panel.width, panel.height } }) do
    for x = math.max(0, rect[1] + dx), math.min(panel.width, rect[1] + dx + rect[3]) - 1 do
      for y = math.max(0, rect[2] + dy), math.min(panel.height, rect[2] + dy + rect[4]) - 1 do
        local color, flashing = page.sprite:get(x - dx - page.x, y - dy)
        if flashing and not flash_is_lit then
          color = nil
        end
        panel:set(x, y, color)
      end
    end
  end
end

---@param seconds number since the start
---@return sign.Sprite panel
function Film:panel_at(seconds)
  local panel = Sprite.new(self.scene.height, self.scene.width)
  local shot, step = self:find(seconds)
  for _, layer in ipairs(shot.layers(step)) do
    paint_layer(panel, layer, seconds * self.scene.flash_rate % 1 < 0.5)
  end
  return panel
end

-- The widest part of a sprite from `left` on that fits, and cuts no word, or at least no glyph.
local function fitting_width(sprite, left, width)
  if sprite.width - left <= width then
    return width
  end
  local whole_glyphs, whole_words
  for _, edge in ipairs(sprite.edges) do
    if edge > left and edge - left <= width then
      whole_glyphs = edge - left
      if sprite.spaces[edge] then
        whole_words = whole_glyphs
      end
    end
  end
  return whole_words or whole_glyphs or width
end

---Every frame at rest. One that is too wide goes on over several panels.
---@param limit integer
---@return sign.Sprite[] panels
---@return boolean more whether some were left out
function Film:stills(limit)
  local scene = self.scene
  local panels = {}
  for _, frame in ipairs(scene.frames) do
    local sprite = frame.sprite
    local left = 0
    repeat
      if #panels == limit then
        return panels, true
      end
      local width = fitting_width(sprite, left, scene.width)
      local page = scrolls(scene, frame) and { sprite = sprite, x = -left } or place(scene, frame)
      panels[#panels + 1] = Sprite.new(scene.height, scene.width)
      paint_layer(panels[#panels], { page = page, clip = { { 0, 0, width, scene.height } } }, true)
      left = left + width
    until left >= sprite.width
  end
  if #panels == 0 then
    panels[1] = self:panel_at(0)
  end
  return panels, false
end

return Film
