-- A film as SVG. Sprites are drawn once in square dots and moved in steps; a mask rounds the dots.
local animation = require "sign.preview.picture.svg.animation"
local Film = require "sign.preview.picture.film"
local palette = require "sign.preview.picture.palette"

local MIN_WIDTH = 800 -- pixels

-- Adds each vertical run of dots to the path of its colour.
local function trace_column(sprite, x, paths)
  local y = 0
  while y < sprite.height do
    local color, flashing = sprite:get(x, y)
    local top = y
    repeat
      y = y + 1
      local next_color, next_flashing = sprite:get(x, y)
    until not color or next_color ~= color or next_flashing ~= flashing
    if color then
      local key = color .. (flashing and "!" or "")
      if not paths[key] then
        paths[key] = { color = color, flashing = flashing, x = 0, y = 0 }
        table.insert(paths, paths[key])
      end
      local path = paths[key]
      table.insert(path, ("m%d %dv%d"):format(x - path.x, top - path.y, y - top))
      path.x, path.y = x, y
    end
  end
end

local function draw_sprite(sprite, id, flash_rate)
  local flash = '<animate attributeName="opacity" calcMode="discrete" values="1;0" dur="0%ss" '
    .. 'repeatCount="indefinite"/>'
  local paths = {}
  for x = 0, sprite.width - 1 do
    trace_column(sprite, x, paths)
  end
  local parts = {}
  for index, path in ipairs(paths) do
    parts[index] = ('<path stroke="%s" d="M.5 0%s">%s</path>'):format(
      palette[path.color].rgb,
      table.concat(path):gsub(" %-", "-"),
      path.flashing and flash:format(animation.number(1 / flash_rate)) or ""
    )
  end
  return ('<g id="%s">%s</g>'):format(id, table.concat(parts))
end

local function outline(rects)
  local parts = { "M0 0" }
  for index, rect in ipairs(rects) do
    parts[index] = ("M%d %dh%dv%dh%dz"):format(rect[1], rect[2], rect[3], rect[4], 0 - rect[3])
  end
  return table.concat(parts)
end

-- Puts what `draw` makes among the definitions, once for each key, and returns its id.
local function define(canvas, key, draw)
  if not canvas.ids[key] then
    canvas.ids[key] = "d" .. #canvas.definitions
    table.insert(canvas.definitions, draw(canvas.ids[key]))
  end
  return canvas.ids[key]
end

local function draw_layer(canvas, layer)
  local sprite = layer.page.sprite
  local content = ""
  if sprite.width > 0 then
    local id = define(canvas, sprite, function(id)
      return draw_sprite(sprite, id, canvas.film.scene.flash_rate)
    end)
    content = ('<use href="#%s" x="%d"/>'):format(id, layer.page.x)
  end
  if layer.clips then
    local id = define(canvas, layer, function(id)
      local clip = '<clipPath id="%s"><path d="%s">%s</path></clipPath>'
      return clip:format(id, layer.clips.poster_value, layer.clips:animation("d"))
    end)
    content = ('<g clip-path="url(#%s)"><use href="#unlit"/>%s</g>'):format(id, content)
  end
  return animation.moving(layer.offsets, content)
end

local function track_layers(film, shot)
  local tracked = {}
  for step = 1, shot.steps do
    local seconds = shot.start + (step - 1) * shot.step_time
    for index, layer in ipairs(shot.layers(step)) do
      if not tracked[index] then
        tracked[index] = {
          page = layer.page,
          offsets = animation.track(film),
          clips = layer.clip and animation.track(film),
        }
      end
      tracked[index].offsets:set(seconds, ("%d %d"):format(layer.dx or 0, layer.dy or 0))
      if layer.clip then
        tracked[index].clips:set(seconds, outline(layer.clip))
      end
    end
  end
  return tracked
end

local function draw_shot(canvas, shot, next_shot)
  local film = canvas.film
  local parts = {}
  for index, layer in ipairs(track_layers(film, shot)) do
    parts[index] = draw_layer(canvas, layer)
  end
  local shown = animation.track(film)
  shown:set(0, shot.start > 0 and "hidden" or "visible")
  shown:set(shot.start, "visible")
  if next_shot then
    shown:set(next_shot.start, "hidden")
  end
  return ('<g visibility="%s">%s%s</g>'):format(
    shown.poster_value,
    shown:animation("visibility"),
    table.concat(parts)
  )
end

local DEFINITIONS = [[
<radialGradient id="lens"><stop offset=".6" stop-color="#fff"/><stop offset="1"/></radialGradient>
<pattern id="dots" width="1" height="1" patternUnits="userSpaceOnUse">
<circle cx=".5" cy=".5" r=".46" fill="url(#lens)"/></pattern>
<mask id="mask" maskUnits="userSpaceOnUse" x="0" y="0" width="%d" height="%d">
<rect width="%d" height="%d" fill="url(#dots)"/></mask>
<rect id="unlit" x="-%d" width="%d" height="%d" fill="%s"/>]]

---@param scene sign.MatrixScene
---@param is_small? boolean dots stay square, since tiny round ones look dim
---@return sign.Drawing
return function(scene, is_small)
  local film = Film.new(scene)
  local width, height = scene.width, scene.height
  local shared =
    DEFINITIONS:format(width, height, width, height, width, width * 2, height, palette.unlit.rgb)
  local canvas = { film = film, ids = {}, definitions = { shared } }
  local shots = {}
  for index, shot in ipairs(film.shots) do
    shots[index] = draw_shot(canvas, shot, film.shots[index + 1])
  end
  local pitch = math.min(10, math.ceil(MIN_WIDTH / width))
  local content = '<g transform="scale(%d)"%s><use href="#unlit"/>\n%s\n</g>'
  local mask = is_small and "" or ' mask="url(#mask)"'
  return {
    width = width * pitch,
    height = height * pitch,
    definitions = table.concat(canvas.definitions, "\n"),
    content = content:format(pitch, mask, table.concat(shots, "\n")),
  }
end
