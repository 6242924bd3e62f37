local core = require "sign.core"
local decode = require "sign.preview.decode"
local exit = require "signctl.exit"
local files = require "signctl.files"
local flags = require "signctl.cli.flags"
local hex = require "signctl.cli.hex"

local CHUNK_SIZE = 65536

local function bytes_of(args)
  if (args.file == nil) == (#args.hex == 0) then
    exit.refuse("explain needs one of these: hex, --file, or - for hex on standard input")
  elseif args.file then
    return files.read_bytes(args.file, decode.INPUT_LIMIT)
  end
  local text = table.concat(args.hex, " ")
  return hex.parse(text == "-" and exit.unless(files.read_text("-")) or text)
end

local function run(args)
  local options = flags.options(args)
  local bytes = exit.unless(bytes_of(args))
  if bytes == "" then
    exit.refuse("there are no bytes to explain")
  end
  local codec = exit.unless(decode.open(flags.families[args.type], bytes, options))
  local offset = 0
  local history
  while offset < #bytes do
    local text
    local last = math.min(offset + CHUNK_SIZE, #bytes - 1)
    text, offset, history = core.explain(codec, bytes, offset, last, history)
    io.write(text)
  end
end

local DETAILS = [[
It reads a malformed packet up to its fault, names the fault, and goes on. It
takes a capture of up to 4 MiB, or up to 1 MiB of hex on standard input.
]]

---@type signctl.Command
return {
  name = "explain",
  summary = "Say what bytes mean, field by field.",
  details = DETAILS,
  examples = {
    "signctl explain -t signaltech 16 16 02 3A 06 01 00 00 32 33 3C 03",
    "signctl explain -t m500 --file capture.bin",
  },
  arguments = {
    {
      name = "hex",
      count = "*",
      help = "as 16 16, 0x16, 0x16, 1616 or \\x16; - reads it from standard input",
    },
  },
  flags = { { name = "file", value = "path", help = "a raw capture; - is standard input" } },
  groups = { flags.SIGN },
  run = run,
}
