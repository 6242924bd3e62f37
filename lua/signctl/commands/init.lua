-- signctl and its commands. The parser, help, man page and completions are all made from this.
local flags = require "signctl.cli.flags"

local NAMES = {
  "show",
  "clear",
  "clock",
  "timer",
  "ports",
  "probe",
  "explain",
  "preview",
  "simulate",
  "serve",
  "status",
  "check",
  "completion",
}

local DETAILS = [[
Each command has a --help of its own. -t names the sign's family, -p its port
and -a its address; a list has commas. -c FILE --sign NAME takes them from a
file of signs instead, and --service URL --sign NAME goes through a running
service. Without -p or SIGN_PORT the sign is drawn in the terminal; with no
terminal either, the command fails. A duration is written as 90, 1:30, 250ms,
5m or 1m30s.
]]

local LISTS = {
  {
    title = "Environment",
    { label = "SIGN_PORT", text = "the port to use when -p is left out" },
    { label = "SIGN_SERVICE", text = "stands in for --service, unless -t, -p or -c is given" },
    { label = "SIGN_HTTP_TOKEN", text = "the token for --service and for serve --http" },
    { label = "SIGN_TRACE", text = "if it is 1, log every packet, as --trace does" },
    { label = "NO_COLOR", text = "if it is set, draw signs as still pictures without colour" },
  },
  {
    title = "Exit status",
    { label = "0", text = "done" },
    { label = "1", text = "the port, the sign or the service failed" },
    { label = "2", text = "wrong usage or content" },
    { label = "130", text = "ended by Ctrl-C" },
  },
}

local commands, examples = {}, {}
for index, name in ipairs(NAMES) do
  commands[index] = require("signctl.commands." .. name)
  examples[index] = commands[index].examples[1]
end

---@type signctl.Usage
return {
  name = "signctl",
  summary = "Drive an LED sign over a serial cable, TCP or UDP.",
  details = DETAILS,
  commands = commands,
  flags = { flags.VERSION },
  lists = LISTS,
  examples = examples,
}
