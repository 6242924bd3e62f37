local exit = require "signctl.exit"
local files = require "signctl.files"
local flags = require "signctl.cli.flags"
local moment = require "signctl.cli.moment"
local output = require "signctl.preview.output"
local runtime = require "sign.runtime"
local Screen = require "signctl.cli.screen"
local target = require "signctl.preview.target"
local view = require "signctl.preview.view"

local WATCH_TICK, IMAGE_LIMIT = 0.2, 16 * 1024 * 1024

-- A picture's bytes serve only to see it change.
local function read_file(path)
  if files.is_image(path) then
    return files.read_bytes(path, IMAGE_LIMIT)
  end
  return files.read_text(path)
end

-- It compares contents, since editors save by renaming too, and within one tick of a file's time.
local function watch(args)
  local screen, seen, expires, draw = output.is_animated(args) and Screen.new(), nil, nil, nil
  while true do
    local text, problem = read_file(args.file)
    if (text or problem) ~= seen or expires and runtime.wall_time() >= expires then
      local made = text and view.new(args, text) or view.failure(problem)
      seen, expires = text or problem, made.expires
      draw = screen and output.start_playing(screen, made) or output.print(args, made)
    end
    local next_look = runtime.now() + WATCH_TICK
    while runtime.tick(draw and Screen.FRAME_TIME or WATCH_TICK, next_look) and draw do
      draw()
    end
  end
end

local function show_once(args, made)
  if made.failed then
    exit.refuse(made.caption:sub(1, -2))
  elseif output.is_animated(args) then
    output.play_once(made)
  else
    output.print(args, made)
  end
end

local function configure(parser)
  parser:argument("file", "markup, a Lua script or a .png file; - is standard input")
  parser:argument("argument", "what a script finds in `arg`"):args("*")
  parser:flag("--watch", "draw it again each time the file is saved")
  parser:option("--svg", "write an animated picture to this file"):argname("<file>")
  parser
    :option("--at", 'draw a schedule at this time: 8pm, "sat 10:00" or "2026-12-25 9:00"')
    :argname("<time>")
  parser:flag("--week", "list a schedule's changes for seven days, from now or from --at")
  flags.add_sign(parser, true)
  flags.add_port(parser, { "baud", "mode" })
end

local function run(args)
  if args.watch and args.file == "-" then
    exit.refuse("--watch needs a file, not standard input")
  elseif args.week and args.svg then
    exit.refuse("--week makes a list, so it cannot go with --svg")
  end
  args.at = args.at and moment.parse(args.at)
  if args.type then
    target.new(args) -- wrong flags end --watch too
  end
  local text = exit.unless(read_file(args.file))
  if args.argument[1] and not files.is_script(args.file, text) then
    exit.refuse("preview takes one file, and only a Lua script takes arguments")
  elseif args.watch then
    return watch(args)
  end
  show_once(args, view.new(args, text))
end

local DETAILS = [[
It draws the layout, and says how many bytes it takes, how long they take on the
wire, and which frames are too wide to stand still. A terminal plays it once, or
gets a still picture with NO_COLOR; a pipe gets plain text. --watch plays it
until Ctrl-C, and shows an error, with its place, without ending.

A .lua file is run as a program, with a `sign` that reaches no port and never
waits. The preview is of what it returns, or else of the schedule that it runs,
or else of what its sign shows when it first waits. It is ended at run(), after
1000 packets and sleeps, or after 5 s. Its own files and commands are real.
If it makes a device, -t may be left out; -t and -a choose among several.

For a schedule:
  * It draws what applies now, and says when that next changes. --watch follows
    the changes. A value that the sign cannot show is an error, due or not.
  * --at is in local time: 8pm is today, and "sat 10:00" is today or the coming
    Saturday. Time and date fields, clocks and countdowns show that moment. A
    function value is called once, and sees the real time.
  * --week lists what applies and then each change, up to 500 lines. A rotation
    takes one line. It calls no functions, and cannot go with --svg.

]]

---@type signctl.Command
return {
  summary = "See a layout without a sign.",
  details = DETAILS .. files.HELP,
  examples = {
    "signctl preview -t tricolor layout.txt --watch",
    "signctl preview -t m500 layout.lua --svg out.svg",
    "signctl preview -t m500 logo.png",
    "signctl preview -t m500 hours.lua --at 'sat 10:00'",
    "signctl preview -t m500 hours.lua --week",
  },
  configure = configure,
  run = run,
}
