-- A sign's end of a port, in another process. peer_process.lua has the behaviours.
local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local socket = require "socket"

local PATIENCE = 30

local Peer = {}
Peer.__index = Peer

-- medium: pty, tcp, udp, tcp6 or udp6. A `place` has a `host` to listen on in place of loopback, and
-- a `prefix` for the command that leads there.
function Peer.start(medium, behaviour, port_number, place)
  local log = shell.folder() .. "/log"
  place = place or { prefix = "", host = medium:find("6") and "::1" or "127.0.0.1" }
  local arguments = { medium, behaviour or "silent", log, port_number or 0, place.host }
  local command = "exec %s%s spec/support/peer_process.lua %s"
  local process = shell.start(command:format(place.prefix, shell.LUA, table.concat(arguments, " ")))
  local port = assert(process.read_line(), "the peer did not start")
  return setmetatable({ port = port, log = log, stop = process.stop }, Peer)
end

-- What has happened so far, of one kind: "rx", "tx", "accept", "cut" or "close".
function Peer:events(kind)
  local events = {}
  for time, hex in shell.read_file(self.log):gmatch("(%S+) " .. kind .. " ([^\n]*)\n") do
    events[#events + 1] = { time = tonumber(time), bytes = expect.bytes(hex) }
  end
  return events
end

-- For a server that cannot pick its own port number.
function Peer.free_port()
  local server = assert(socket.bind("127.0.0.1", 0))
  local _, number = server:getsockname()
  server:close()
  return tonumber(number)
end

function Peer.await(condition)
  local deadline = socket.gettime() + PATIENCE
  while not condition() do
    assert(socket.gettime() < deadline, "waited in vain")
    socket.sleep(0.005)
  end
end

function Peer:await_events(kind, count)
  Peer.await(function()
    return #self:events(kind) >= count
  end)
  return self:events(kind)
end

-- Everything received, once there are at least so many bytes.
function Peer:received(size)
  local all
  Peer.await(function()
    all = ""
    for _, event in ipairs(self:events("rx")) do
      all = all .. event.bytes
    end
    return #all >= size
  end)
  return all
end

return Peer
