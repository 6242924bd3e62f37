-- Which picture of a simulator suits where it is written. render.lua draws them.
local core = require "sign.core"
local render = require "sign.preview.picture.render"

local picture = {}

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
    return render.still(simulator, picture.has_color(fd))
  end
  return ("| " .. simulator:text()):gsub("\n", "\n| ") .. "\n"
end

return picture
