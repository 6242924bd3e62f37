-- Starts a real ser2net in front of a terminal, and returns its process.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local CONFIGURATION = [[
connection: &sign
  accepter: %s,%s,%d
  connector: serialdev(nouucplock),%s,9600n81,local
  options:
    banner: "\r\nser2net port \\p device \\d [\\B] (Debian GNU/Linux)\r\n\r\n"
    kickolduser: %s
]]
local ACCEPTERS = { tcp = "tcp", telnet = "telnet,tcp", rfc2217 = "telnet(rfc2217),tcp" }

-- options: `mode`, `kicks_old_client`, and a `host` and `prefix` as for a peer.
return function(path, number, options)
  options = options or {}
  local host, accepter = options.host or "127.0.0.1", ACCEPTERS[options.mode or "tcp"]
  local prefix = "PATH=$PATH:/usr/sbin; exec " .. (options.prefix or "")
  local kicks = tostring(options.kicks_old_client or false)
  local settings = CONFIGURATION:format(accepter, host, number, path, kicks)
  local file = shell.write_file(shell.folder() .. "/ser2net.yaml", settings)
  local server = shell.start(prefix .. "ser2net -n -u -c " .. file)
  Peer.await(function() -- a trial connection would take its one slot
    return shell.must(("%sss -Hltn src %s:%d"):format(prefix, host, number)) ~= ""
  end)
  return server
end
