-- Where a view goes: a terminal that plays it, a pipe, or an SVG file.
local exit = require "signctl.exit"
local picture = require "sign.preview.picture"
local runtime = require "sign.runtime"
local Screen = require "signctl.cli.screen"
local terminal = require "signctl.terminal"

local STDOUT = 1

local output = {}

local function open_for_writing(path)
  if path == "-" then
    return io.stdout
  end
  local file, problem = io.open(path, "wb")
  return exit.unless(file, "cannot write " .. tostring(problem), "invalid")
end

local function write_svg(path, svg)
  local file = open_for_writing(path)
  local function check(succeeded, cause)
    exit.unless(succeeded, ("cannot write %s: %s"):format(path, tostring(cause)), "io")
  end
  check(file:write(svg))
  if path == "-" then
    check(file:flush())
  else
    check(file:close())
  end
end

---@param args table
---@return boolean
function output.is_animated(args)
  return picture.has_color(STDOUT) and not args.svg and not args.week
end

---@param args table
---@param view signctl.View
function output.print(args, view)
  if args.svg and view.simulator then
    write_svg(args.svg, view.simulator:render("svg"))
  end
  if args.svg or view.failed then
    terminal.say(view.caption:sub(1, -2))
    return
  end
  local still = view.simulator and picture.still_for(view.simulator, STDOUT) or ""
  io.stdout:write(still, terminal.printable(view.caption))
  io.stdout:flush()
end

---@param screen signctl.Screen
---@param view signctl.View
---@return fun() draw draws the view as it is now
function output.start_playing(screen, view)
  local play = view.simulator and picture.player(view.simulator)
  local started_at = runtime.now()
  return function()
    screen:draw(play and play(runtime.now() - started_at) or "", view.caption)
  end
end

---@param view signctl.View with a simulator
function output.play_once(view)
  local screen = Screen.new()
  local deadline = runtime.now() + picture.duration(view.simulator)
  local draw = output.start_playing(screen, view)
  while runtime.now() < deadline do
    draw()
    runtime.tick(Screen.FRAME_TIME, deadline)
  end
  screen:draw(picture.still(view.simulator, true), view.caption)
end

return output
