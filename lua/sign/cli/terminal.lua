-- Standard error: messages, and one line of status that is drawn over.
local core = require "sign.core"
local encoding = require "sign.cli.encoding"

local STDERR = 2
local STATUS_WIDTH = 79

local terminal = {}

local drawn = ""

---Text that cannot control a terminal. Line ends stay.
---@param text string
---@return string
function terminal.printable(text)
  return (encoding.to_utf8(text):gsub("[^\n -~\128-\255]", "?"):gsub("\194[\128-\159]", "?"))
end

---Replaces the status line, if there is a terminal for it. It needs no escape codes.
---@param text string ASCII; "" removes the line
function terminal.status(text)
  text = text:sub(1, STATUS_WIDTH)
  if text ~= drawn and core.is_terminal(STDERR) then
    local padding = (" "):rep(#drawn - #text)
    io.stderr:write("\r" .. text .. padding .. (text == "" and "\r" or ""))
    drawn = text
  end
end

---@param text string
function terminal.say(text)
  terminal.status("")
  io.stderr:write(terminal.printable(text) .. "\n")
end

---@param message string
function terminal.complain(message)
  terminal.say("signctl: " .. message)
end

return terminal
