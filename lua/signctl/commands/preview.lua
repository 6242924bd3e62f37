local exit = require "signctl.exit"
local files = require "signctl.files"
local flags = require "signctl.cli.flags"
local list_week = require "signctl.preview.week"
local moment = require "signctl.cli.moment"
local output = require "signctl.preview.output"
local runtime = require "sign.runtime"
local Screen = require "signctl.cli.screen"
local target = require "signctl.preview.target"
local terminal = require "signctl.terminal"
local times = require "sign.times"
local view = require "signctl.preview.view"
local view_pages = require "signctl.preview.pages"
local warnings = require "signctl.warnings"
local week = require "signctl.week"

local WATCH_INTERVAL = 0.2
local IMAGE_LIMIT = 16 * 1024 * 1024

-- An image's bytes serve only to see it change.
local function read_file(path)
  if files.is_image(path) then
    return files.read_bytes(path, IMAGE_LIMIT)
  end
  return files.read_text(path)
end

-- Waits until it is time to read the file again. Meanwhile it plays the animation, if there is one.
local function wait_to_poll(draw)
  local deadline = runtime.now() + WATCH_INTERVAL
  if not draw then
    runtime.wait_until(deadline)
    return
  end
  while runtime.tick(Screen.FRAME_TIME, deadline) do
    draw()
  end
end

-- It compares contents, since editors save by renaming too, and within one tick of a file's time.
local function watch(args)
  local screen = output.is_animated(args) and Screen.new()
  local last_read, expires_at, draw
  while true do
    local text, problem = read_file(args.file)
    local has_expired = expires_at and runtime.wall_time() >= expires_at
    if (text or problem) ~= last_read or has_expired then
      local current = text and view.new(args, text) or view.failure(tostring(problem))
      last_read = text or problem
      expires_at = current.expires_at
      if screen then
        draw = output.start_playing(screen, current)
      else
        output.print(args, current)
      end
    end
    wait_to_poll(draw)
  end
end

local function show_once(args, current)
  if current.failed then
    exit.refuse(current.caption:sub(1, -2))
  elseif output.is_animated(args) then
    output.play_once(current)
  else
    output.print(args, current)
  end
end

local function show_sign(args)
  if not args.entry then
    exit.refuse("missing argument 'file', or -c with a file of signs", flags.USAGE_HINT)
  elseif args.watch or args.svg then
    exit.refuse((args.watch and "--watch" or "--svg") .. " needs a layout file")
  end
  local chosen = exit.unless(target.new(args))
  local t = args.time or math.floor(times.timestamp())
  for _, warning in ipairs(warnings.of_sign(args.entry)) do
    terminal.complain(warning)
  end
  if args.week then
    output.print(args, { caption = list_week(week.of_sign(args.entry, t, chosen)) })
    return
  end
  for _, part in ipairs(view_pages(args.entry, chosen, t)) do
    output.print(args, part)
  end
end

local function run(args)
  if args.watch and args.file == "-" then
    exit.refuse("--watch needs a file, not standard input")
  elseif args.week and args.svg then
    exit.refuse("--week makes a list, so it cannot go with --svg")
  elseif args.as_is and not files.is_image(args.file or "") then
    exit.refuse("--as-is needs a PNG file")
  end
  if args.at then
    args.time = moment.parse(args.at)
  end
  if not args.file then
    show_sign(args)
    return
  elseif args.type then
    target.new(args) -- wrong flags end --watch too
  end
  local text = exit.unless(read_file(args.file))
  if args.argument[1] and not files.is_script(args.file, text) then
    exit.refuse("preview takes one file, and only a Lua script takes arguments")
  elseif args.watch then
    watch(args)
  else
    show_once(args, view.new(args, text))
  end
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

With -c and no file, it draws that sign's own schedule and its pages, and takes
--at and --week. It reads no source, and calls none of the file's functions.

]]

---@type signctl.Command
return {
  name = "preview",
  summary = "See a layout without a sign.",
  details = DETAILS .. files.HELP,
  examples = {
    "signctl preview -t tricolor layout.txt --watch",
    "signctl preview -t m500 layout.lua --svg out.svg",
    "signctl preview -t m500 logo.png",
    "signctl preview -t m500 hours.lua --at 'sat 10:00'",
    "signctl preview -t m500 hours.lua --week",
    "signctl preview -c signs.lua --sign lobby --week",
  },
  arguments = {
    {
      name = "file",
      count = "?",
      help = "markup, a Lua script or a .png file; - is standard input",
    },
    { name = "argument", count = "*", help = "what a script finds in `arg`" },
  },
  flags = {
    { name = "watch", help = "draw it again each time the file is saved" },
    { name = "as-is", help = files.AS_IS_HELP },
    { name = "svg", value = "file", help = "write an animated picture to this file" },
    {
      name = "at",
      value = "time",
      help = 'draw a schedule at this time: 8pm, "sat 10:00" or "2026-12-25 9:00"',
    },
    { name = "week", help = "list a schedule's changes for seven days, from now or from --at" },
  },
  groups = { flags.SIGN, flags.port { "baud", "mode" } },
  is_type_optional = true,
  run = run,
}
