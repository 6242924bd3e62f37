-- What nginx.conf calls. This loads in the master, so a bad setting stops nginx before it listens.
if not pcall(require, "cjson") then
  error("the gateway needs cjson (Debian: lua-cjson)", 0)
end

local Guard = require "gateway.guard"
local respond = require "gateway.respond"
local routes = require "gateway.routes"
local signs = require "gateway.signs"

local listen = os.getenv("SIGN_GATEWAY_LISTEN")
local guard = Guard.new(listen, os.getenv("SIGN_GATEWAY_TOKEN"))
signs.load(os.getenv("SIGN_GATEWAY_SIGNS"))

local gateway = {}

---Says where it listens: once, however many workers start.
function gateway.announce()
  if ngx.shared.sign_gateway:add("announced", true) then
    io.stdout:write(("The gateway is at http://%s/\n"):format(listen))
    io.stdout:flush()
  end
end

function gateway.serve()
  local route, name = routes.find(ngx.var.uri)
  local admitted, message, code = guard:admit(route and route.is_public)
  if not admitted then
    return respond.failure(message, code)
  end
  return routes.follow(route, name)
end

return gateway
