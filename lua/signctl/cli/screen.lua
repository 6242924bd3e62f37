-- Draws over its own last lines on standard output. Each drawing puts the cursor and wrapping back
-- before it ends. Echo stays off until the command ends, since a typed Enter would move the cursor.
local core = require "sign.core"
local exit = require "signctl.exit"
local terminal = require "signctl.terminal"

local COLUMNS = 80
local BEGIN = "\27[?25l\27[?7l" -- hides the cursor, and turns wrapping off
local FINISH = "\27[J\27[?7h\27[?25h" -- erases what is below, and undoes BEGIN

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
  local parts = {}
  local room = COLUMNS
  for word, space in line:gmatch("([^ ]*)( *)") do
    if #word > room and room < COLUMNS then
      table.insert(parts, "\n")
      room = COLUMNS
    end
    table.insert(parts, word .. space)
    room = room - #word - #space
  end
  return table.concat(parts)
end

---@param picture string lines that fit
---@param caption? string any text
function Screen:draw(picture, caption)
  if core.stop_echo() then -- each time, since a shell turns it on after Ctrl-Z
    exit.defer(core.restore_echo)
  end
  local text = picture .. terminal.printable(caption or ""):gsub("[^\n]+", wrap)
  local old = self.lines
  local lines, parts = {}, {}
  local changed = false
  for line in text:gmatch("([^\n]*)\n") do
    table.insert(lines, line)
    if line == old[#lines] then
      table.insert(parts, "\n")
    else
      table.insert(parts, "\27[2K" .. line .. "\n")
      changed = true
    end
  end
  if changed or #lines ~= #old then
    self.lines = lines
    local cursor_up = #old > 0 and ("\r\27[%dA"):format(#old) or ""
    io.stdout:write(BEGIN .. cursor_up .. table.concat(parts) .. FINISH)
    io.stdout:flush()
  end
end

return Screen
