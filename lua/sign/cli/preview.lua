local check = require "sign.check"
local exit = require "sign.cli.exit"
local family = require "sign.family"
local files = require "sign.cli.files"
local Film = require "sign.picture.film"
local flags = require "sign.cli.flags"
local layout = require "sign.cli.layout"
local picture = require "sign.picture"
local runtime = require "sign.runtime"
local Screen = require "sign.cli.screen"
local sign = require "sign"
local terminal = require "sign.cli.terminal"

local STDOUT = 1
local WATCH_TICK = 0.2

---@class sign.cli.View
---@field simulator? sign.Simulator none after an error
---@field caption string

local function describe(device, bytes, simulator)
  local settings, scene = device.settings, picture.scene(simulator)
  local seconds = #bytes * settings.byte_time
  local time = seconds < 1 and ("%.0f ms"):format(seconds * 1000) or ("%.1f s"):format(seconds)
  local lines =
    { ("%d bytes, %s on the wire at %d baud\n"):format(#bytes, time, settings.line.baud) }
  for index, frame in ipairs(scene.frames or {}) do
    if frame.sprite.width > scene.width then
      local line = "frame %d is too wide to stand still: %d dots of %d\n"
      table.insert(lines, line:format(index, frame.sprite.width, scene.width))
    end
  end
  return table.concat(lines)
end

-- The device only encodes. It names a serial port so that it knows the wire's speed.
local function new_device(args)
  local options = flags.options(args)
  options.port = "the preview"
  for name, option in pairs(family.named(args.type).options) do
    options[name] = options[name] == nil and option.required and option.example or options[name]
  end
  return sign[args.type](options)
end

local function encode(device, value)
  local finished, bytes, problem = pcall(device.encode, device, "show", value)
  if not finished and check.is_interrupt(bytes) then
    error(bytes, 0)
  end
  return finished and bytes, problem or not finished and bytes:gsub("^[^\n]-:%d+: ", "")
end

local function write_svg(path, svg)
  local file, problem = io.stdout, nil
  if path ~= "-" then
    file, problem = io.open(path, "wb")
  end
  exit.unless(file, "cannot write " .. tostring(problem), "invalid")
  local written, cause = file:write(svg)
  if written then
    written, cause = (path == "-" and file.flush or file.close)(file)
  end
  exit.unless(written, ("cannot write %s: %s"):format(path, tostring(cause)), "io")
end

---@return sign.cli.View
local function new_view(args, device, text, problem)
  local value, bytes
  if text then
    value, problem = layout.read(device, args.type, args.file, text)
  end
  if value ~= nil then
    bytes, problem = encode(device, value)
  end
  if not bytes then
    return { caption = problem .. "\n" }
  end
  local simulator = sign.simulator(args.type, flags.options(args))
  simulator:feed(bytes)
  if args.svg then
    write_svg(args.svg, simulator:render("svg"))
  end
  return { simulator = simulator, caption = describe(device, bytes, simulator) }
end

local function print_view(args, view)
  if view.simulator and not args.svg then
    io.stdout:write(picture.still_for(view.simulator, STDOUT), view.caption)
    io.stdout:flush()
  else
    terminal.say(view.caption:sub(1, -2))
  end
end

-- Returns a function that draws the view as it is now.
local function start_playing(screen, view)
  local play, started = view.simulator and picture.player(view.simulator), runtime.now()
  return function()
    screen:draw(play and play(runtime.now() - started) or "", view.caption)
  end
end

local function play_once(view)
  local screen, scene = Screen.new(), picture.scene(view.simulator)
  local film = scene.kind == "matrix" and Film.new(scene)
  local deadline = runtime.now() + (film and film:moves() and film.duration or 0)
  local draw = start_playing(screen, view)
  while runtime.now() < deadline do
    draw()
    runtime.tick(Screen.FRAME_TIME, deadline)
  end
  screen:draw(picture.still(view.simulator, true), view.caption)
end

-- It compares contents, since editors save by renaming too, and within one tick of a file's time.
local function watch(args, device, animated)
  local screen, seen, draw = animated and Screen.new(), nil, nil
  while true do
    local text, problem = files.read_text(args.file)
    if (text or problem) ~= seen then
      local view = new_view(args, device, text, problem)
      seen, draw =
        text or problem, animated and start_playing(screen, view) or print_view(args, view)
    end
    local next_look = runtime.now() + WATCH_TICK
    while runtime.tick(draw and Screen.FRAME_TIME or WATCH_TICK, next_look) and draw do
      draw()
    end
  end
end

---@type sign.cli.Command
return {
  summary = "See a layout without a sign.",
  examples = {
    "signctl preview -t tricolor layout.txt --watch",
    "signctl preview -t m500 layout.lua --svg out.svg",
  },
  configure = function(parser)
    parser:argument("file", "markup, or a .lua file that returns what to show; - is standard input")
    parser:flag("--watch", "draw it again each time the file is saved")
    parser:option("--svg", "write an animated picture to this file"):argname("<file>")
    flags.add_sign(parser)
    flags.add_port(parser, { "baud", "mode" })
  end,
  run = function(args)
    local device, animated = new_device(args), picture.has_color(STDOUT) and not args.svg
    if args.watch and args.file == "-" then
      exit.refuse("--watch needs a file, not standard input")
    end
    local text = exit.unless(files.read_text(args.file))
    if args.watch then
      return watch(args, device, animated)
    end
    local view = new_view(args, device, text)
    if not view.simulator then
      exit.refuse(view.caption:sub(1, -2))
    elseif animated then
      play_once(view)
    else
      print_view(args, view)
    end
  end,
}
