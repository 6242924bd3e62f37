-- The gateway of examples/openresty, started as its users start it.
local Client = require "spec.support.http_client"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local Gateway = setmetatable({ START = "examples/openresty/start" }, Client)
Gateway.__index = Gateway

-- options: signs (Lua, the inside of a table), token, host, and command (in place of START).
function Gateway.command(options, folder, port)
  local signs = options.signs
    and shell.write_file(folder .. "/my signs.lua", "return {" .. options.signs .. "}")
  return table.concat({
    "env -u LUA_PATH -u LUA_CPATH -u SIGN_GATEWAY_TOKEN TMPDIR=" .. folder,
    "SIGN_GATEWAY_LISTEN=" .. shell.quote((options.host or "127.0.0.1") .. ":" .. port),
    options.token and "SIGN_GATEWAY_TOKEN=" .. shell.quote(options.token) or "",
    options.command or Gateway.START,
    signs and shell.quote(signs) or "",
  }, " ")
end

function Gateway.start(options)
  local folder, port = shell.folder(), Peer.free_port()
  shell.must("chmod 1777 " .. folder) -- for a gateway that runs as another user
  local command = Gateway.command(options or {}, folder, port)
  local process = shell.start(("exec %s 2>%s/log"):format(command, folder))
  shell.defer(function()
    process.stop("TERM")
  end)
  local gateway = setmetatable({ port = port, folder = folder, process = process }, Gateway)
  gateway.url = assert(process.read_line(), gateway:log()):match("http://%S+")
  return gateway
end

local function children_of(pid)
  local pids, command = {}, "grep -ls '^PPid:.%s$' /proc/[0-9]*/status"
  for child in shell.run(command:format(pid)):gmatch("%d+") do
    pids[#pids + 1] = child
  end
  return pids
end

function Gateway:workers()
  return children_of(children_of(self.process.pid)[1])
end

function Gateway:log()
  return shell.read_file(self.folder .. "/log")
end

return Gateway
