-- `signctl serve --http`, which a test starts and asks as it does the gateway.
local checkout = require "spec.support.checkout"
local Client = require "spec.support.http_client"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"

local Http = setmetatable({}, Client)
Http.__index = Http

local EXAMPLE_SIGNS = shell.read_file("examples/openresty/signs.lua"):match("\nreturn {(.*)}")

-- options: signs (as for a Service; false for no file), token, host, flags, and signctl.
function Http.start(options)
  options = options or {}
  local port = Peer.free_port()
  local address = (options.host and options.host .. ":" or "") .. port
  local service = Service.launch(options.signs == nil and EXAMPLE_SIGNS or options.signs, {
    flags = ("--http %s %s"):format(address, options.flags or ""),
    prefix = "env SIGN_HTTP_TOKEN=" .. shell.quote(options.token or ""),
    signctl = options.signctl,
  })
  service:await("the page is at ")
  local url = service:log():match("the page is at (%S+)")
  return setmetatable({ port = port, url = url, service = service }, Http)
end

-- Installs the build that is under test. The result has `signctl`, a command that knows nothing of
-- the checkout, `prefix` and `remove`.
function Http.install()
  local prefix = shell.must("mktemp -d"):match("[^\n]+")
  local build = os.getenv("LUA_CPATH"):match("^(.-)/%?")
  local make = "make -s -o all install LUA=false LUA_VERSION=$SIGN_LUA_VERSION BUILD=%s PREFIX=%s"
  shell.must(checkout.CLEAN .. make:format(shell.quote(build), prefix))
  local signctl = ("env -u LUA_PATH -u LUA_CPATH -C / %s %s/bin/signctl"):format(shell.LUA, prefix)
  local function remove()
    shell.must("rm -rf " .. prefix)
  end
  return { signctl = signctl, prefix = prefix, remove = remove }
end

-- Starts a `signctl` that a package has installed, and fetches each of the page's files from it.
function Http.assert_serves_page(signctl)
  local http = Http.start { signs = false, signctl = signctl }
  for name in shell.must("ls lua/signctl/http/page"):gmatch("[^\n]+") do
    local served = http:request("GET", "/" .. name).body
    assert(served == shell.read_file("lua/signctl/http/page/" .. name), name .. ": " .. served)
  end
  Client.accepted(http:put("m500", "Hello"))
  assert(http:shown("m500") == "Hello")
end

function Http:log()
  return self.service:log()
end

return Http
