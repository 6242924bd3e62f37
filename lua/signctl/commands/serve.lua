local exit = require "signctl.exit"

local BROKER_FLAGS =
  { "site", "ca_file", "cert_file", "key_file", "password_file", "keep-alive", "no_discovery" }

local function configure(parser)
  parser:argument("file", "the file of signs")
  parser
    :option("--state", "keep values, alerts and timers here, across a restart")
    :argname("<file>")
  parser:group(
    "The broker",
    parser:option("--mqtt", "mqtt://HOST or mqtts://HOST, perhaps with :PORT"):argname("<url>"),
    parser:option("--site", "this site's name in topics (default: the host's)"):argname("<name>"),
    parser:option("--ca-file", "another authority to trust, in PEM form"):argname("<file>"),
    parser:option("--cert-file", "a client certificate, in PEM form"):argname("<file>"),
    parser:option("--key-file", "its private key (default: in --cert-file)"):argname("<file>"),
    parser:option("--password-file", "its first line is the password"):argname("<file>"),
    parser
      :option("--keep-alive", "how often to check a quiet connection (default: 30)")
      :argname("<duration>")
      :target("keep-alive"),
    parser:flag("--no-discovery", "do not announce the signs to Home Assistant")
  )
end

local function check_flags(args)
  for _, name in ipairs(args.mqtt and {} or BROKER_FLAGS) do
    if args[name] then
      exit.refuse(("--%s goes with --mqtt"):format((name:gsub("_", "-"))))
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
    config = exit.unless(require("signctl.config")(args.file)),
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
  summary = "Keep every sign in a file right, by schedules, files and MQTT.",
  details = DETAILS,
  examples = {
    "signctl serve signs.lua",
    "signctl serve signs.lua --mqtt mqtt://broker --site north --state state.json",
  },
  configure = configure,
  run = run,
}
