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

---@type signctl.FlagGroup
local HTTP_FLAGS = {
  title = "The page and HTTP",
  {
    name = "http",
    value = "address",
    help = "listen on this port of 127.0.0.1, or on ADDRESS:PORT",
  },
  { name = "token-file", value = "file", help = "its first line is the token that requests need" },
}

local function check_flags(args)
  if not (args.file or args.http) then
    exit.refuse("serve needs a file of signs, or --http to design on simulated ones")
  elseif args.token_file and not args.http then
    exit.refuse("--token-file goes with --http")
  end
  for _, flag in ipairs(BROKER_FLAGS) do
    if not args.mqtt and args[flag.name:gsub("-", "_")] then
      exit.refuse(("--%s goes with --mqtt"):format(flag.name))
    end
  end
  if args.file == "-" or args.state == "-" then
    exit.refuse("serve needs files, not standard input")
  elseif
    args.state
    and args.file
    and require("sign.daemon").is_same_file(args.state, args.file)
  then
    exit.refuse("--state needs a file of its own")
  elseif args.mqtt or args.state or args.http then
    exit.unless(require("signctl.json").load())
  end
end

local function run(args)
  check_flags(args)
  return require("signctl.service") {
    path = args.file,
    config = args.file and exit.unless(require("signctl.service.read_config")(args.file))
      or require("signctl.config.practice")(),
    server = args.http and require("signctl.commands.serve_http")(args),
    bridge = args.mqtt and require("signctl.commands.serve_mqtt")(args),
    state = args.state and exit.unless(require("signctl.state").open(args.state)),
  }
end

local DETAILS = [[
It runs until SIGTERM or Ctrl-C, and then ends with 0. SIGHUP has it read the
file again. It logs to standard error.

With --http, it serves a page on which to see and change the signs, and takes
requests. Without a file of signs, it then has a simulated sign of each family.
Any address but a loopback one needs a token, in SIGN_HTTP_TOKEN or a file.

With --mqtt, each sign takes text on the topic sign/SITE/NAME/set, and appears
in Home Assistant. SIGN_MQTT_USER and SIGN_MQTT_PASSWORD hold the login.
docs/service.md describes the file, and docs/mqtt.md the topics.
]]

---@type signctl.Command
return {
  name = "serve",
  summary = "Keep every sign in a file right, by schedules, files, URLs and MQTT.",
  details = DETAILS,
  examples = {
    "signctl serve signs.lua",
    "signctl serve --http 8080",
    "signctl serve signs.lua --mqtt mqtt://broker --site north --state state.json",
  },
  arguments = { { name = "file", count = "?", help = "the file of signs" } },
  flags = {
    {
      name = "state",
      value = "file",
      help = "keep values, alerts and timers here, across a restart",
    },
  },
  groups = { HTTP_FLAGS, BROKER_FLAGS },
  run = run,
}
