local exit = require "signctl.exit"
local files = require "signctl.files"
local flags = require "signctl.cli.flags"
local Follower = require "signctl.cli.follower"
local Input = require "signctl.cli.input"
local progress = require "signctl.cli.progress"
local sign = require "sign"
local terminal = require "signctl.terminal"

-- Fed text, unlike a word of the command, may hold no value, and that goes for markup too.
local function content_of(text, is_fed, device, args)
  local value, problem, code = text, nil, nil
  if is_fed then
    value, problem, code = sign.read_value(text, device)
  end
  if value and args.markup then
    return sign.markup(text)
  end
  return value, problem, code
end

-- Returns what is wrong with the line, if anything.
local function offer_line(follower, line, device, args)
  if not line then
    return ("it is longer than %d bytes"):format(Input.LINE_LIMIT)
  elseif line:find("%S") then
    local value, problem = content_of(line, true, device, args)
    return problem or select(2, follower:offer(value))
  end
end

local function seconds_of(args, name)
  local seconds = args[name] ~= "false" and flags.seconds(args, name)
  if seconds == 0 then
    exit.refuse(("--%s takes a duration above 0, or false for never"):format(name))
  end
  return seconds
end

local function follow(device, args)
  local follower = Follower.new(device, seconds_of(args, "refresh"), seconds_of(args, "stale"))
  local input, status = Input.new(), nil
  local function on_line(line, number)
    local problem = offer_line(follower, line, device, args)
    if problem then
      terminal.complain(("line %d: %s"):format(number, problem))
      status = exit.REFUSED
    end
  end
  return follower:run(input, on_line) or status
end

local function describe_slots()
  local lines = {}
  for name, family in pairs(flags.families) do
    lines[#lines + 1] = family.slots and ("%s: %s"):format(name, family.slots)
  end
  table.sort(lines)
  return "which of the sign's stored messages to write (" .. table.concat(lines, "; ") .. ")"
end

local function configure(parser)
  parser:argument("text", "what to show; - follows standard input, line by line"):args("*")
  parser:option("--file", "show the text in this file"):argname("<path>")
  parser:option("--slot", describe_slots()):argname("<slot>")
  parser:option("--image", "show the picture in this PNG file"):argname("<path>")
  parser:flag("--markup", "read tags such as <red> in the text")
  parser
    :option(
      "--refresh",
      "with -, resend this often, in case of a power cut (default: 900; false: never)"
    )
    :argname("<duration>")
  parser
    :option(
      "--stale",
      "with -, blank the sign after this long without a good line; a repeated one counts"
    )
    :argname("<duration>")
  flags.add_device(parser)
end

-- Has all that is shown go to one of the sign's files, and so all blanking too.
local function keep_to_slot(device, slot)
  local show, encode, options = device.show, device.encode, { slot = slot }
  function device.show(self, value)
    return show(self, value, options)
  end
  function device.encode(self, method, value)
    if method == "send" then
      return encode(self, method, value)
    end
    return encode(self, "show", method == "clear" and "" or value, options)
  end
end

local function open_device(args)
  local device = flags.device(args)
  if args.slot then
    if not device.family.slots then
      exit.refuse(args.type .. " signs have no stored messages for --slot to choose from")
    end
    keep_to_slot(device, flags.value_of(args.slot))
    exit.unless(device:encode("clear")) -- so that a wrong slot is refused before any input
  end
  return device
end

local function read_file(path)
  if files.is_image(path) then
    exit.refuse(path .. " is a picture: show it with --image")
  end
  local text = exit.unless(files.read_text(path))
  if files.is_script(path, text) then
    exit.refuse(path .. " is a Lua program: run it with lua, or see it with signctl preview")
  end
  return text
end

local function run(args)
  if (args.file and 1 or 0) + (args.image and 1 or 0) + math.min(#args.text, 1) ~= 1 then
    exit.refuse("show needs one of these: the text, --file, --image, or - for standard input")
  end
  local device, text = open_device(args), table.concat(args.text, " ")
  if text == "-" then
    return follow(device, args)
  elseif args.refresh or args.stale then
    exit.refuse("--refresh and --stale need - for standard input")
  elseif args.image then
    exit.unless(progress.send(device, "show", exit.unless(files.read_image(args.image))))
    return
  elseif args.file then
    text = read_file(args.file)
  end
  local is_empty = not text:find("%S")
  local value = exit.unless(content_of(text, args.file and not is_empty, device, args))
  exit.unless(progress.send(device, "show", value))
  if is_empty then
    terminal.complain(files.describe_empty(args.file))
  end
end

local DETAILS = [[
Put -- before text that begins with a dash, unless it is a negative number.

With -, each line of standard input is a value, of up to 64 KiB:
  * It sends only changes, and jumps to the newest line when the input outruns
    the wire. It passes over empty lines.
  * It reports a line that cannot be shown, carries on, and ends with 2.
  * A line such as nan, null, None, unknown or unavailable holds no value, with
    --markup too. It is reported, never shown, and does not hold off --stale.
    A --file that holds only such a word is refused.
  * It reports a lost port and tries again: after 1 s, then at doubling
    intervals of up to 60 s. At the end of the input it makes a last attempt,
    and ends with 1 if that fails.
  * It leaves the sign alone until the first good line, and does not blank it
    when the input ends.

]]

---@type signctl.Command
return {
  summary = "Show a number, text, markup or a picture.",
  details = DETAILS .. files.HELP,
  examples = {
    "signctl show -t signaltech -p /dev/ttyUSB0 -a 58 23",
    "signctl show -t m500 --markup '<wipe><red>SALE'",
    "signctl show -t m500 --slot 2 Closed today",
    "signctl show -t m500 --image logo.png",
    "tail -f counts | signctl show -t signaltech -p /dev/ttyUSB0 -a 58 -",
  },
  configure = configure,
  run = run,
}
