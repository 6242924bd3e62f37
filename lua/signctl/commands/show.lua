local exit = require "signctl.exit"
local incoming_text = require "sign.message.incoming_text"
local files = require "signctl.files"
local flags = require "signctl.cli.flags"
local Follower = require "signctl.cli.follower"
local Input = require "signctl.cli.input"
local progress = require "signctl.cli.progress"
local service_flags = require "signctl.cli.service_flags"
local sign = require "sign"
local terminal = require "signctl.terminal"

local function as_markup_or_text(text, device, args)
  if args.markup then
    return require("sign.message.markup").read_for(device, text)
  end
  return text
end

-- Text from a file or a pipe may hold no value, as "nan" does, and that goes for markup too.
local function parse_input(text, device, args)
  local value, problem, code = sign.read_value(text, device)
  if value and args.markup then
    return require("sign.message.markup").read_for(device, text)
  end
  return value, problem, code
end

local function offer_line(line, number, offer)
  if not line then
    return nil, ("it is longer than %d bytes"):format(Input.LINE_LIMIT)
  end
  line = incoming_text.clean(line)
  if not line:find("%S") then
    return true
  end
  return offer(line, number)
end

-- Returns the exit status.
local function follow_input(follower, offer)
  local status
  local function refuse_line(number, problem)
    terminal.complain(("line %d: %s"):format(number, problem))
    status = exit.REFUSED
  end
  local function on_line(line, number)
    local accepted, problem = offer_line(line, number, offer)
    if not accepted then
      refuse_line(number, problem)
    end
  end
  return follower:run(Input.new(), on_line, refuse_line) or status
end

local function seconds_of(args, name)
  if args[name] == "false" then
    return false
  end
  local seconds = flags.seconds(args, name)
  if seconds == 0 then
    exit.refuse(("--%s takes a duration above 0, or false for never"):format(name))
  end
  return seconds
end

local function follow(device, show_options, args)
  local follower = Follower.new(device, {
    refresh = seconds_of(args, "refresh"),
    stale = seconds_of(args, "stale"),
    show_options = show_options,
  })
  return follow_input(follower, function(line)
    local value, problem = parse_input(line, device, args)
    if not value then
      return nil, problem
    end
    return follower:offer(value)
  end)
end

local function request_of(text, args)
  return { [args.markup and "markup" or "text"] = text }
end

local function follow_through_service(args)
  if args["for"] and (args.refresh or args.stale) then
    exit.refuse("--refresh and --stale do not go with --for, since an alert ends by itself")
  elseif args.token_file == "-" then
    exit.refuse("standard input cannot hold both the token and the values")
  end
  local follower = require("signctl.cli.service_follower").new(service_flags.connect(args), {
    refresh = seconds_of(args, "refresh"),
    stale = seconds_of(args, "stale"),
  })
  return follow_input(follower, function(line, number)
    local value, problem = incoming_text.value(line)
    if not value then
      return nil, problem
    end
    follower:offer(request_of(line, args), number)
    return true
  end)
end

local function describe_slots()
  local lines = {}
  for name, family in pairs(flags.families) do
    if family.slots then
      table.insert(lines, ("%s: %s"):format(name, family.slots))
    end
  end
  table.sort(lines)
  return "which of the sign's stored messages to write (" .. table.concat(lines, "; ") .. ")"
end

local function show_options_of(device, args)
  if not args.slot then
    return nil
  elseif not device.family.slots then
    exit.refuse(args.type .. " signs have no stored messages for --slot to choose from")
  end
  return { slot = flags.value_of(args.slot) }
end

local function read_file(path)
  if files.is_image(path) then
    exit.refuse(path .. " is an image: show it with --image")
  end
  local text = exit.unless(files.read_text(path))
  if files.is_script(path, text) then
    exit.refuse(path .. " is a Lua program: run it with lua, or see it with signctl preview")
  end
  return text
end

local function show_text(device, text, show_options, args)
  text = incoming_text.clean(text)
  local is_empty = not text:find("%S")
  local value
  if args.file and not is_empty then
    value = exit.unless(parse_input(text, device, args))
  else
    value = exit.unless(as_markup_or_text(text, device, args))
  end
  exit.unless(progress.send(device, "show", value, show_options))
  if is_empty then
    terminal.complain(files.describe_empty(args.file))
  end
end

local function show_image(device, show_options, args)
  local family = device.family
  local image = exit.unless(files.read_image(args.image, family, args))
  if family.image_files then
    if not args.erase then
      exit.refuse("making room for an image erases every file on the sign: add --erase to agree")
    end
    exit.unless(device:encode("show", "", show_options)) -- a bad slot must not cost the files
    local room = family.image_files(args, show_options and show_options.slot)
    exit.unless(progress.send(device, "configure", room))
  end
  exit.unless(progress.send(device, "show", image, show_options))
end

local function show_through_service(text, args)
  text = incoming_text.clean(text)
  local is_empty = not text:find("%S")
  if args.file and not is_empty then
    exit.unless(incoming_text.value(text))
  end
  service_flags.connect(args):send(is_empty and { text = "" } or request_of(text, args))
  if is_empty and not args["for"] then
    terminal.complain("the text is empty, so the sign has no set value now")
  end
end

local function run_through_service(text, args)
  if text == "-" then
    return follow_through_service(args)
  end
  show_through_service(args.file and read_file(args.file) or text, args)
end

local function check_flags(text, args)
  if (args.file and 1 or 0) + (args.image and 1 or 0) + math.min(#args.text, 1) ~= 1 then
    exit.refuse("show needs one of these: the text, --file, --image, or - for standard input")
  elseif text ~= "-" and (args.refresh or args.stale) then
    exit.refuse("--refresh and --stale need - for standard input")
  elseif not args.image and (args.as_is or args.erase) then
    exit.refuse("--as-is and --erase need --image")
  end
end

local function run(args)
  local text = table.concat(args.text, " ")
  check_flags(text, args)
  if args.service then
    return run_through_service(text, args)
  end
  local device = flags.device(args)
  local show_options = show_options_of(device, args)
  if text == "-" then
    return follow(device, show_options, args)
  elseif args.image then
    show_image(device, show_options, args)
  else
    show_text(device, args.file and read_file(args.file) or text, show_options, args)
  end
end

local DETAILS = [[
Put -- before text that begins with a dash, unless it is a negative number.

With -, each line of standard input is a value, of up to 64 KiB:
  * It sends only changes. If lines come faster than the sign takes them, it
    skips to the newest. It ignores empty lines.
  * It reports a line that cannot be shown, carries on, and ends with 2.
  * A line such as nan, null, None, unknown or unavailable holds no value, with
    --markup too. It is reported and never shown, and --stale ignores it.
    A --file that holds only such a word is refused.
  * It reports a lost port and tries again: after 1 s, then at doubling
    intervals of up to 60 s. At the end of the input it makes a last attempt,
    and ends with 1 if that fails.
  * It leaves the sign alone until the first good line, and does not blank it
    when the input ends.

With --service, the text becomes the sign's set value, or with --for an alert.
Empty text takes the set value away, and so does --stale.

]]

---@type signctl.Command
return {
  name = "show",
  summary = "Show a number, text, markup or an image.",
  details = DETAILS .. files.HELP,
  examples = {
    "signctl show -t signaltech -p /dev/ttyUSB0 -a 58 23",
    "signctl show -t m500 --markup '<wipe><red>SALE'",
    "signctl show -t m500 --slot 2 Closed today",
    "signctl show -t m500 --image logo.png",
    "signctl show --service http://127.0.0.1:8080 --sign lobby --for 30s Fire drill",
    "tail -f counts | signctl show -t signaltech -p /dev/ttyUSB0 -a 58 -",
  },
  arguments = {
    { name = "text", count = "*", help = "what to show; - follows standard input, line by line" },
  },
  flags = {
    { name = "file", value = "path", help = "show the text in this file" },
    { name = "slot", value = "slot", help = describe_slots(), is_direct = true },
    {
      name = "image",
      value = "path",
      help = "show the image in this PNG file",
      is_direct = true,
    },
    { name = "as-is", help = files.AS_IS_HELP, is_direct = true },
    {
      name = "erase",
      help = "agree to erase an Alpha sign's files, to make room for the image",
      is_direct = true,
    },
    { name = "markup", help = "read tags such as <red> in the text" },
    {
      name = "refresh",
      value = "duration",
      help = "with -, resend this often, in case of a power cut (default: 900; false: never)",
    },
    {
      name = "stale",
      value = "duration",
      help = "with -, blank the sign after this long without a good line, new or repeated",
    },
  },
  groups = service_flags.DEVICE_OR_SERVICE,
  run = run,
}
