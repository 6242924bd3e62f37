-- Draws over its own last lines on standard output. Each drawing puts the terminal's modes back
-- before it ends, so the terminal is as it was however the program dies.
local terminal = require "signctl.terminal"

local COLUMNS = 80
local BEGIN, FINISH = "\27[?25l\27[?7l", "\27[J\27[?7h\27[?25h" -- cursor and wrapping off, then on

---@class signctl.Screen
---@field private lines string[] as they are drawn
local Screen = { FRAME_TIME = 1 / 30 }
Screen.__index = Screen

---@return signctl.Screen
function Screen.new()
  io.stdout:setvbuf("full", 65536) -- one write for each drawing
  return setmetatable({ lines = {} }, Screen)
end

local function wrap(line)
  local room, parts = COLUMNS, {}
  for word, space in line:gmatch("([^ ]*)( *)") do
    if #word > room and room < COLUMNS then
      parts[#parts + 1], room = "\n", COLUMNS
    end
    parts[#parts + 1], room = word .. space, room - #word - #space
  end
  return table.concat(parts)
end

---@param picture string lines that fit
---@param caption? string any text
function Screen:draw(picture, caption)
  local text = picture .. terminal.printable(caption or ""):gsub("[^\n]+", wrap)
  local old, lines, parts = self.lines, {}, {}
  local changed = false
  for line in text:gmatch("([^\n]*)\n") do
    lines[#lines + 1] = line
    changed = changed or line ~= old[#lines]
    parts[#lines] = line == old[#lines] and "\n" or "\27[2K" .. line .. "\n"
  end
  if changed or #lines ~= #old then
    self.lines = lines
    io.stdout:write(
      BEGIN .. (#old > 0 and ("\r\27[%dA"):format(#old) or "") .. table.concat(parts) .. FINISH
    )
    io.stdout:flush()
  end
end

return Screen
