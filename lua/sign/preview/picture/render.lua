-- Pictures of a simulator. They start from its state, which holds only what its bytes said.
local ansi = require "sign.preview.picture.ansi"
local digits = require "sign.preview.picture.digits"
local Film = require "sign.preview.picture.film"

local STILL_LIMIT = 12

---What a family's file in scenes/ makes of its state.
---@alias sign.Scene sign.MatrixScene|sign.DigitsScene

local render = {}

---@param simulator sign.Simulator
---@param state? sign.SimulatorState in place of the simulator's own
---@return sign.Scene
function render.scene(simulator, state)
  return require("sign.families." .. simulator.family .. ".scene")(state or simulator.state)
end

---@param simulator sign.Simulator
---@return string
function render.svg(simulator)
  local state = simulator.state
  if state.clock then
    -- So that the same layout gives the same file at any hour.
    state = setmetatable({ clock = state.clock:set_or_sample() }, { __index = state })
  end
  local scene = render.scene(simulator, state)
  local drawing = require("sign.preview.picture.svg." .. scene.kind)(scene)
  return require("sign.preview.picture.svg.document").wrap(drawing, state:text())
end

---Every frame at rest, one below the other.
---@param simulator sign.Simulator
---@param in_color boolean
---@return string
function render.still(simulator, in_color)
  local scene = render.scene(simulator)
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

---Returns a function that draws the sign in colour, so many seconds into its message.
---@param simulator sign.Simulator
---@return fun(seconds: number): string
function render.player(simulator)
  local text, scene, film
  return function(seconds)
    if text ~= simulator:text() then -- a clock has moved on
      text, scene = simulator:text(), render.scene(simulator)
      film = scene.kind == "matrix" and Film.new(scene)
    end
    return ansi(film and film:panel_at(seconds) or digits.panel(scene), true)
  end
end

return render
