-- Pictures of a simulator. They start from its state, which holds only what its bytes said.
local ansi = require "sign.preview.picture.ansi"
local core = require "sign.core"
local digits = require "sign.preview.picture.digits"
local Film = require "sign.preview.picture.film"

local STILL_LIMIT = 12
local SWATCH_SHAPE = 4 -- width to height
local SWATCH_CROSSING = 1.5 -- seconds; at the sign's pace an effect would be over unseen

---What a family makes of its state.
---@alias sign.Scene sign.MatrixScene|sign.DigitsScene

local picture = {}

---What the sign shows now, ready to be drawn.
---@param simulator sign.Simulator
---@return sign.Scene
function picture.scene(simulator)
  return simulator.state:scene()
end

---@param simulator sign.Simulator
---@return number seconds to play its message once; 0 if nothing moves
function picture.duration(simulator)
  local scene = picture.scene(simulator)
  if scene.kind == "digits" then
    return 0
  end
  local film = Film.new(scene)
  return film:moves() and film.duration or 0
end

---@param simulator sign.Simulator
---@return string
function picture.svg(simulator)
  local state = simulator.state
  if state.clock then
    -- So that the same layout gives the same file at any hour.
    state = setmetatable({ clock = state.clock:set_or_sample() }, { __index = state })
  end
  local scene = state:scene()
  local drawing = require("sign.preview.picture.svg." .. scene.kind)(scene)
  return require("sign.preview.picture.svg.document").wrap(drawing, state:text())
end

---A small SVG of a dot matrix, cut down to its first frame, without the housing or the glow.
---@param simulator sign.Simulator
---@return string
function picture.swatch(simulator)
  local scene = picture.scene(simulator) --[[@as sign.MatrixScene]]
  local frame = scene.frames[1]
  if frame then
    scene.width = math.max(frame.sprite.width + 2, scene.height * SWATCH_SHAPE)
    frame.dot_time = SWATCH_CROSSING / scene.width
    frame.pauses = {}
  end
  local drawing = require "sign.preview.picture.svg.matrix"(scene, true)
  return require("sign.preview.picture.svg.document").bare(drawing)
end

---Every frame at rest, one below the other.
---@param simulator sign.Simulator
---@param in_color boolean
---@return string
function picture.still(simulator, in_color)
  local scene = picture.scene(simulator)
  if scene.kind == "digits" then
    return ansi(digits.panel(scene), in_color)
  end
  local panels, more = Film.new(scene):stills(STILL_LIMIT)
  local parts = {}
  for index, panel in ipairs(panels) do
    parts[index] = ansi(panel, in_color)
  end
  return table.concat(parts, "\n") .. (more and "(and more)\n" or "")
end

-- Returns a function that gives the dots, so many seconds into the scene.
local function panel_source(scene)
  if scene.kind == "digits" then
    return function()
      return digits.panel(scene)
    end
  end
  local film = Film.new(scene)
  return function(seconds)
    return film:panel_at(seconds)
  end
end

---Returns a function that draws the sign in colour, so many seconds into its message.
---@param simulator sign.Simulator
---@return fun(seconds: number): string
function picture.player(simulator)
  local text, panel_at
  return function(seconds)
    if text ~= simulator:text() then -- a clock has moved on
      text = simulator:text()
      panel_at = panel_source(picture.scene(simulator))
    end
    return ansi(panel_at(seconds), true)
  end
end

---@param fd integer
---@return boolean
function picture.has_color(fd)
  return core.is_terminal(fd)
    and (os.getenv("NO_COLOR") or "") == ""
    and os.getenv("TERM") ~= "dumb"
end

---A still picture for a terminal, and plain text for anything else.
---@param simulator sign.Simulator
---@param fd integer where it will be written
---@return string
function picture.still_for(simulator, fd)
  if core.is_terminal(fd) then
    return picture.still(simulator, picture.has_color(fd))
  end
  return ("| " .. simulator:text()):gsub("\n", "\n| ") .. "\n"
end

return picture
