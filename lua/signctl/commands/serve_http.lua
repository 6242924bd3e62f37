-- From the flags and the environment to an HTTP server that is listening.
local core = require "sign.core"
local exit = require "signctl.exit"
local Guard = require "signctl.http.guard"
local ports = require "sign.io.ports"
local read_token = require "signctl.cli.token"
local respond = require "signctl.http.respond"
local runtime = require "sign.runtime"
local Server = require "signctl.http.server"

local LOOK_UP_SECONDS = 10
local NO_MODULE = "--http needs libmicrohttpd: install the package libmicrohttpd-dev, then build "
  .. "and install sign again"

local function read_address(text)
  local address = text:find("^%d+$") and "127.0.0.1:" .. text or text
  local endpoint = address:find("^[^/]+:%d+$") and core.endpoint("tcp://" .. address, 0)
  if not endpoint then
    exit.refuse("--http takes a port, or an address and a port, such as 127.0.0.1:8080")
  end
  ---@cast endpoint sign.Endpoint
  return endpoint.host, endpoint.port, endpoint.name:match("^tcp://(.*):%d+$")
end

---@param args table
---@return signctl.http.Server
return function(args)
  local host, port, shown_host = read_address(args.http)
  local token, token_name = read_token(args)
  local guard, problem = Guard.new(shown_host .. ":" .. port, token, token_name)
  guard = exit.unless(guard, problem, "invalid")
  local found, httpd = pcall(require, "sign.httpd")
  exit.unless(found, NO_MODULE)
  local address = exit.unless(ports.look_up(host, runtime.now() + LOOK_UP_SECONDS))[1]
  local listener, port_or_problem = core.listen("tcp", address, port)
  listener = exit.unless(listener, ("--http %s: %s"):format(args.http, port_or_problem))
  local server = exit.unless(httpd.open(listener:fd(), respond.BODY_LIMIT))
  listener:close()
  return Server.new(server, guard, ("http://%s:%d/"):format(shown_host, port_or_problem))
end
