local exit = require "sign.cli.exit"
local files = require "sign.cli.files"
local flags = require "sign.cli.flags"
local Input = require "sign.cli.input"
local progress = require "sign.cli.progress"
local Sender = require "sign.cli.sender"
local sign = require "sign"
local terminal = require "sign.cli.terminal"

local function content_of(text, args)
  if args.markup then
    return sign.markup(text)
  end
  return text
end

-- Returns what is wrong with the line, if anything.
local function offer_line(sender, line, args)
  if not line then
    return ("it is longer than %d bytes"):format(Input.LINE_LIMIT)
  elseif line:find("%S") then
    local value, problem = content_of(line, args)
    return problem or select(2, sender:offer(value))
  end
end

local function follow(device, args)
  local input, sender, status = Input.new(), Sender.new(device), nil
  local function on_line(line, number)
    local problem = offer_line(sender, line, args)
    if problem then
      terminal.complain(("line %d: %s"):format(number, problem))
      status = exit.REFUSED
    end
  end
  repeat
    input:read(sender:step(), on_line)
  until input.ended
  return sender:finish() or status
end

local function configure(parser)
  parser:argument("text", "what to show; - follows standard input, line by line"):args("*")
  parser:option("--file", "show the text in this file"):argname("<path>")
  parser:flag("--markup", "read tags such as <red> in the text")
  flags.add_device(parser)
end

local function run(args)
  if (args.file == nil) == (#args.text == 0) then
    exit.refuse("show needs one of these: the text, --file, or - for standard input")
  end
  local device, text = flags.device(args), table.concat(args.text, " ")
  if text == "-" then
    return follow(device, args)
  elseif args.file then
    text = exit.unless(files.read_text(args.file))
  end
  exit.unless(progress.send(device, "show", exit.unless(content_of(text, args))))
end

---@type sign.cli.Command
return {
  summary = "Show a number, text or markup.",
  examples = {
    "signctl show -t signaltech -p /dev/ttyUSB0 -a 58 23",
    "signctl show -t m500 --markup '<wipe><red>SALE'",
    "tail -f counts | signctl show -t signaltech -p /dev/ttyUSB0 -a 58 -",
  },
  configure = configure,
  run = run,
}
