local exit = require "signctl.exit"

---@type signctl.FlagGroup
local BROKER_FLAGS = {
  title = "The broker",
  { name = "mqtt", value = "url", help = "mqtt://HOST or mqtts://HOST, perhaps with :PORT" },
  { name = "site", value = "name", help = "this site's name in topics (default: the host's)" },
  { name = "ca-file", value = "file", help = "another authority to trust, in PEM form" },
  { name = "cert-file", value = "file", help = "a client certificate, in PEM form" },
  { name = "key-file", value = "file", help = "its private key (default: in --cert-file)" },
  { name = "password-file", value = "file", help = "its first line is the password" },
  {
    name = "keep-alive",
    value = "duration",
    help = "how often to check a quiet connection (default: 30)",
  },
  {
    name = "discovery-prefix",
    value = "topic",
    help = "where to announce the signs (default: homeassistant)",
  },
  { name = "no-discovery", help = "do not announce the signs to Home Assistant" },
}

local function check_flags(args)
  for _, flag in ipairs(BROKER_FLAGS) do
    if not args.mqtt and args[flag.name:gsub("-", "_")] then
      exit.refuse(("--%s goes with --mqtt"):format(flag.name))
    end
  end
  if args.file == "-" or args.state == "-" then
    exit.refuse("serve needs files, not standard input")
  elseif args.state and require("sign.daemon").is_same_file(args.state, args.file) then
    exit.refuse("--state needs a file of its own")
  elseif args.mqtt or args.state then
    exit.unless(require("signctl.json").load())
  end
end

local function run(args)
  check_flags(args)
  return require("signctl.service") {
    path = args.file,
    config = exit.unless(require("signctl.service.read_config")(args.file)),
    bridge = args.mqtt and require("signctl.commands.serve_mqtt")(args),
    state = args.state and exit.unless(require("signctl.state").open(args.state)),
  }
end

local DETAILS = [[
It runs until SIGTERM or Ctrl-C, and then ends with 0. SIGHUP has it read the
file again. It logs to standard error.

With --mqtt, each sign takes text on the topic sign/SITE/NAME/set, and appears
in Home Assistant. SIGN_MQTT_USER and SIGN_MQTT_PASSWORD hold the login.
docs/service.md describes the file and the topics.
]]

---@type signctl.Command
return {
  name = "serve",
  summary = "Keep every sign in a file right, by schedules, files and MQTT.",
  details = DETAILS,
  examples = {
    "signctl serve signs.lua",
    "signctl serve signs.lua --mqtt mqtt://broker --site north --state state.json",
  },
  arguments = { { name = "file", help = "the file of signs" } },
  flags = {
    {
      name = "state",
      value = "file",
      help = "keep values, alerts and timers here, across a restart",
    },
  },
  groups = { BROKER_FLAGS },
  run = run,
}
