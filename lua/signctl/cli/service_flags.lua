-- The flags that name a running service, and the choice between it and a sign's own port.
local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"

local NO_MODULE = "--service needs libcurl: install the package libcurl4-openssl-dev, then build "
  .. "and install sign again"

local service_flags = {
  ---@type signctl.Flag
  SERVICE = { name = "service", value = "url", help = "where signctl serve --http listens" },
  ---@type signctl.Flag
  TOKEN_FILE = { name = "token-file", value = "file", help = "its first line is the token" },
}

---@type signctl.FlagGroup
local GROUP = {
  title = "Through a running service",
  is_shared = true,
  service_flags.SERVICE,
  service_flags.TOKEN_FILE,
  { name = "for", value = "duration", help = "make it an alert, which ends after this long" },
}

---The groups of a command that works either way. It goes through a service if `args.service` is set.
---@type signctl.FlagGroup[]
service_flags.DEVICE_OR_SERVICE = { flags.SIGN, GROUP, flags.PORT }

local function is_given(args, flag)
  return args[flag.key or flag.name:gsub("-", "_")] ~= nil
end

local function refuse_direct_flags(args, command)
  for _, flag in ipairs(command.flags) do
    if flag.is_direct and is_given(args, flag) then
      exit.refuse(("--%s cannot work through a service"):format(flag.name))
    end
  end
  for _, group in ipairs { flags.SIGN, flags.PORT, flags.OF_ALL_FAMILIES } do
    for _, flag in ipairs(group) do
      if flag.name ~= "sign" and is_given(args, flag) then
        local name = flag.short and "-" .. flag.short or "--" .. flag.name
        exit.refuse(name .. " cannot work through a service, which has its own file of signs")
      end
    end
  end
end

local function check_direct(args)
  for _, flag in ipairs(GROUP) do
    if is_given(args, flag) then
      exit.refuse(("--%s goes with --service, in place of -t, -p and -c"):format(flag.name))
    end
  end
  if args.sign and not args.config then
    exit.refuse("--sign goes with -c, which names the file of signs, or with --service")
  end
end

---@return string? url
function service_flags.from_environment()
  local url = os.getenv("SIGN_SERVICE")
  return url ~= "" and url or nil
end

---Checks the flags of `DEVICE_OR_SERVICE`, and fills in `args` for one way or the other.
---@param args table
---@param command signctl.Command
function service_flags.resolve(args, command)
  if not (args.service or args.type or args.port or args.config) then
    args.service = service_flags.from_environment()
  end
  if args.service then
    refuse_direct_flags(args, command)
  else
    check_direct(args)
    flags.resolve_sign(args)
  end
end

---@param args table
---@return signctl.Client
function service_flags.connect(args)
  local seconds = flags.seconds(args, "for")
  if seconds == 0 then
    exit.refuse("--for takes a duration above 0")
  end
  exit.unless(pcall(require, "sign.curl"), NO_MODULE)
  exit.unless(require("signctl.json").load())
  local token, token_name = require("signctl.cli.token")(args)
  return require("signctl.cli.client").new {
    address = args.service,
    token = token,
    token_name = token_name,
    sign = args.sign,
    alert_seconds = seconds,
  }
end

return service_flags
