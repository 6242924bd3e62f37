-- Standard error: messages, and one line of status that is drawn over.
local core = require "sign.core"

local STDERR = 2
local STATUS_WIDTH = 79

local terminal = {}

local drawn = ""

---Text that cannot control a terminal. Line ends stay, so they must all be our own.
---@param text string
---@return string
function terminal.printable(text)
  return (text:gsub("[^\n]+", core.printable))
end

---@return boolean
function terminal.has_status_line()
  return core.is_terminal(STDERR)
end

---Replaces the status line, if there is a terminal for it. It needs no escape codes.
---@param text string ASCII; "" removes the line
function terminal.status(text)
  text = core.printable(text):sub(1, STATUS_WIDTH)
  if text ~= drawn and terminal.has_status_line() then
    local padding = (" "):rep(#drawn - #text)
    io.stderr:write("\r" .. text .. padding .. (text == "" and "\r" or ""))
    drawn = text
  end
end

---@param text string of our own, in any number of lines
function terminal.say(text)
  terminal.status("")
  io.stderr:write(terminal.printable(text) .. "\n")
end

---@param message string it takes one line, whatever it quotes
function terminal.complain(message)
  terminal.say("signctl: " .. core.printable(message))
end

return terminal
