-- Tests in network and mount namespaces of their own, which have no route out and end with them.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local PATIENCE = 900 -- for the soak, on a loaded machine

local namespace = {
  NEAR = "192.0.2.1",
  FAR = "192.0.2.2",
  FAR6 = "2001:db8::2",
  BROADCAST = "192.0.2.255",
}

local function run_inside(path, name)
  local command = 'PATH="$PATH:/usr/sbin" SIGN_IN_NAMESPACE=1 '
    .. "unshare --map-root-user --net --mount busted --lua=%s --filter=%s %s"
  local filter = shell.quote(name:gsub("%W", ".") .. "$") -- busted splits it at spaces
  local output = shell.must(command:format(shell.LUA, filter, path), PATIENCE)
  assert(output:find("\n1 passed, 0 failed\n$"), output)
end

-- Like `it`, but the test runs in another process, inside new namespaces. `path` is the spec file
-- that declares it, if the test is written elsewhere.
function namespace.it(name, test, path)
  path = path or debug.getinfo(test, "S").source:sub(2)
  require("busted").it(name, function()
    if not os.getenv("SIGN_IN_NAMESPACE") then
      return run_inside(path, name)
    end
    assert(shell.must("ip -o address") == "", "this is no new namespace")
    shell.must("ip link set lo up")
    test()
  end)
end

local Server = {}
Server.__index = Server

local function bring_up(prefix, device, number)
  local steps = "ip address add 192.0.2.NUMBER/24 broadcast + dev DEVICE && "
    .. "ip address add 2001:db8::NUMBER/64 dev DEVICE nodad && "
    .. "ip link set DEVICE up && ip link set lo up"
  steps = steps:gsub("%u+", { NUMBER = number, DEVICE = device })
  shell.must(prefix .. "sh -c " .. shell.quote(steps))
end

-- A device server at FAR, in a namespace of its own, on a cable to this one.
function namespace.server()
  local holder = shell.start("exec unshare --net sh -c 'echo made; exec sleep 300'")
  assert(holder.read_line() == "made", "no namespace for the server")
  local prefix = ("nsenter --target %s --net "):format(holder.pid)
  shell.must("ip link add name near type veth peer name far netns " .. holder.pid)
  bring_up("", "near", 1)
  bring_up(prefix, "far", 2)
  Peer.await(function()
    return (shell.must("ip link show near") .. shell.must(prefix .. "ip link")):find(
      "state UP.*state UP"
    )
  end)
  return setmetatable({ prefix = prefix }, Server)
end

function Server:peer(medium, behaviour, host)
  return Peer.start(medium, behaviour, 4001, { prefix = self.prefix, host = host or namespace.FAR })
end

-- Keeps the server from taking more than a small part of a long packet at once.
function Server:shrink_buffers()
  shell.must(self.prefix .. "sh -c 'echo 4096 4096 4096 >/proc/sys/net/ipv4/tcp_rmem'")
end

-- From now on, packets for this address vanish: they go to a network card that does not exist.
function namespace.drop_packets(address)
  shell.must(
    "ip neighbour replace " .. address .. " dev near lladdr 02:00:00:00:00:99 nud permanent"
  )
end

function namespace.pass_packets(address)
  shell.must("ip neighbour delete " .. address .. " dev near")
end

-- Returns a new server in the old one's place. Nothing tells of the old one's end.
function namespace.reboot_server()
  shell.must("ip link delete near")
  return namespace.server()
end

local function replace_file(path, text)
  local copy = shell.write_file(shell.folder() .. "/file", text)
  shell.must("mount --no-mtab --bind " .. copy .. " " .. path)
end

function namespace.set_hosts(text)
  replace_file("/etc/hosts", text)
end

-- Becomes the only name server. `set` replaces its records, which name_server.lua describes.
function namespace.name_server(records)
  local folder, server = shell.folder(), {}
  local path, log = folder .. "/records", folder .. "/log"
  function server.set(text)
    assert(os.rename(shell.write_file(path .. ".new", text), path))
  end
  function server.question_count()
    return select(2, shell.read_file(log):gsub("\n", ""))
  end
  server.path = path
  server.set(records)
  replace_file("/etc/resolv.conf", "nameserver 127.0.0.1\nsearch .\noptions timeout:30\n")
  replace_file("/etc/nsswitch.conf", "hosts: files dns\n")
  local command = ("exec %s spec/support/name_server.lua %s %s"):format(shell.LUA, path, log)
  assert(shell.start(command).read_line() == "listening", "the name server did not start")
  return server
end

return namespace
