-- A web server on loopback, whose answers a test changes as it goes. It notes each request.
local Broker = require "spec.support.broker"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local socket = require "socket"

local Website = {}
Website.__index = Website

function Website.start()
  local folder = shell.folder()
  local command = ("exec %s spec/support/website_process.lua %s"):format(shell.LUA, folder)
  local port = assert(shell.start(command).read_line())
  return setmetatable({ folder = folder, port = port, url = "http://127.0.0.1:" .. port }, Website)
end

function Website.answer(status, body, header)
  local head = "HTTP/1.1 %d Words\r\nContent-Length: %d\r\n%s\r\n"
  return { bytes = head:format(status, #body, header and header .. "\r\n" or "") .. body }
end

-- answer: bytes, and perhaps an ending of "hang" or "endless".
function Website:set(path, answer)
  local draft = self.folder .. "/draft"
  shell.write_file(draft, (answer.ending or "") .. "\n" .. (answer.bytes or ""))
  assert(os.rename(draft, self.folder .. "/at" .. path:gsub("%W", "_")))
end

-- Each has its time, and its head with "|" after each line.
function Website:requests()
  local requests = {}
  for time, head in shell.read_file(self.folder .. "/requests"):gmatch("(%S+) ([^\n]*)\n") do
    table.insert(requests, { time = tonumber(time), head = head })
  end
  return requests
end

function Website:await(count)
  Peer.await(function()
    return #self:requests() >= count
  end)
  return self:requests()
end

-- Puts socat's TLS in front of it. Returns that port, and the certificate's file.
function Website:behind_tls(names)
  local path = Broker.certify(self.folder, "own", names)
  local port = Peer.free_port()
  local command = "exec socat OPENSSL-LISTEN:%d,bind=127.0.0.1,reuseaddr,fork,verify=0,"
    .. "cert=%s.pem,key=%s.key TCP:127.0.0.1:%s >/dev/null 2>&1"
  shell.start(command:format(port, path, path, self.port))
  Peer.await(function()
    local probe = socket.connect("127.0.0.1", port)
    return probe and probe:close()
  end)
  return port, path .. ".pem"
end

return Website
