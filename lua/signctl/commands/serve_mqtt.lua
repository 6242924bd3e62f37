-- From the flags and the environment to a bridge. No message here quotes what may be a secret.
local Bridge = require "signctl.mqtt.bridge"
local core = require "sign.core"
local daemon = require "sign.daemon"
local Discovery = require "signctl.mqtt.discovery"
local exit = require "signctl.exit"
local files = require "signctl.files"
local flags = require "signctl.cli.flags"
local payload = require "signctl.site.payload"

local PORTS = { mqtt = 1883, mqtts = 8883 }
local SITE_LIMIT = 255
local KEEP_ALIVE = 30
local NO_MODULE = "--mqtt needs libmosquitto: install the packages libmosquitto-dev and "
  .. "libssl-dev, then build and install sign again"

local function read_url(url)
  local scheme, rest = url:match("^(%a+)://(.*)$")
  if url:find("@", 1, true) then
    exit.refuse("--mqtt takes no login: set SIGN_MQTT_USER and SIGN_MQTT_PASSWORD")
  elseif not PORTS[scheme and scheme:lower()] or rest:find("/.") then
    exit.refuse("--mqtt takes mqtt://HOST or mqtts://HOST, perhaps with :PORT")
  end
  local parsed, problem = core.endpoint("tcp://" .. rest, PORTS[scheme:lower()])
  local message = problem and "--mqtt: " .. problem:gsub("tcp://", "mqtt://")
  local endpoint = exit.unless(parsed, message, "invalid")
  return {
    url = endpoint.name:gsub("^tcp", scheme:lower()),
    host = endpoint.host,
    port = endpoint.port,
    has_tls = scheme:lower() == "mqtts",
  }
end

local function read_site_name(args)
  local site = args.site or daemon.host_name():match("^[^.]*")
  if not site:find("^[%w_-]+$") or #site > SITE_LIMIT then
    exit.refuse("--site takes a name of letters, digits, - and _")
  end
  return site
end

local function read_discovery(args, site)
  local prefix = args.discovery_prefix
  if prefix and args.no_discovery then
    exit.refuse("--discovery-prefix does not go with --no-discovery")
  elseif prefix and (#prefix > SITE_LIMIT or (prefix .. "/"):gsub("[%w_.-]+/", "") ~= "") then
    exit.refuse("--discovery-prefix takes names of letters, digits, . - and _, with / between them")
  end
  return not args.no_discovery and Discovery.new(site, prefix) or nil
end

local function from_environment(name)
  return os.getenv(name) ~= "" and os.getenv(name) or nil
end

local function read_login(args)
  local user = from_environment("SIGN_MQTT_USER")
  local password = from_environment("SIGN_MQTT_PASSWORD")
  local keep_alive = flags.seconds(args, "keep_alive") or KEEP_ALIVE
  if args.password_file then
    password = exit.unless(files.read_text(args.password_file)):match("^[^\n]*")
  end
  if password and not user then
    exit.refuse("a password needs a user: set SIGN_MQTT_USER")
  elseif keep_alive < 5 or keep_alive > 65535 then
    exit.refuse("--keep-alive takes from 5 to 65535 seconds")
  end
  return { user = user, password = password, keep_alive = math.floor(keep_alive) }
end

local function check_tls_files(args, has_tls)
  for _, name in ipairs { "ca", "cert", "key" } do
    local path = args[name .. "_file"]
    if path and not has_tls then
      exit.refuse(("--%s-file goes with mqtts://"):format(name))
    elseif path == "-" then
      exit.refuse(("--%s-file needs a file, not standard input"):format(name))
    elseif path then
      exit.unless(files.read_text(path))
    end
  end
  if args.key_file and not args.cert_file then
    exit.refuse("--key-file goes with --cert-file")
  end
end

local function new_client(args, broker)
  local found, mqtt = pcall(require, "sign.mqtt")
  exit.unless(found, NO_MODULE)
  check_tls_files(args, broker.has_tls)
  local tls_host = broker.has_tls and broker.host or nil
  local client, problem =
    mqtt.new(payload.SIZE_LIMIT, tls_host, args.ca_file, args.cert_file, args.key_file)
  return exit.unless(client, problem, "invalid")
end

---@param args table
---@return signctl.Bridge
return function(args)
  local settings = read_url(args.mqtt)
  local site = read_site_name(args)
  local discovery = read_discovery(args, site)
  settings.login = read_login(args)
  settings.client = new_client(args, settings)
  return Bridge.new(site, discovery, settings)
end
