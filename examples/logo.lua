-- Usage: logo.lua [PNG_FILE]
-- A lobby's board that shows a logo and a greeting in turn.
local sign = require "sign"

local board = sign.m500 { port = "/dev/ttyUSB0", addr = 1 }
local logo = assert(sign.read_image(arg[1] or "examples/logo.png"))

sign.schedule():rotate({ logo, sign.markup("<wipe><green>Welcome") }, 20):on(board):run()
