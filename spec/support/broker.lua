-- A Mosquitto of the test's own, on loopback.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local socket = require "socket"
local wire = require "spec.support.mqtt_wire"

local Broker = {}
Broker.__index = Broker

-- It is not started yet. Its port is open to all; `more` adds lines to its configuration.
function Broker.new(more)
  shell.must('PATH="$PATH:/usr/sbin"; command -v mosquitto && command -v mosquitto_pub')
  local self = setmetatable({ port = Peer.free_port(), folder = shell.folder() }, Broker)
  self.address = "-h 127.0.0.1 -p " .. self.port
  self.url = "mqtt://127.0.0.1:" .. self.port
  shell.write_file(
    self.folder .. "/mosquitto.conf",
    ("user %sper_listener_settings true\nlog_dest none\nset_tcp_nodelay true\n"):format(
      (shell.must("id -un"))
    ) .. ("listener %d 127.0.0.1\nallow_anonymous true\n%s\n"):format(self.port, more or "")
  )
  return self
end

function Broker:start()
  local command = 'PATH="$PATH:/usr/sbin" exec mosquitto -c %s/mosquitto.conf 2>%s/log'
  self.process = shell.start(command:format(self.folder, self.folder))
  Peer.await(function()
    local connection = socket.connect("127.0.0.1", self.port)
    return connection and connection:close()
  end)
  return self
end

function Broker:publish(topic, payload, is_retained)
  local file = shell.write_file(self.folder .. "/payload", tostring(payload))
  local content = (payload == "" and "-n" or "-f " .. file) .. (is_retained and " -r" or "")
  shell.must(("mosquitto_pub %s -q 1 -t %s %s"):format(self.address, shell.quote(topic), content))
end

-- Publishes a list of {topic, payload, is_retained} in one write, and waits until that is done.
function Broker:publish_all(messages)
  local client, packets = wire.connect(self.port), {}
  for index, message in ipairs(messages) do
    packets[index] = wire.publish(message[1], tostring(message[2]), message[3])
  end
  assert(client:send(table.concat(packets) .. wire.packet(0xC0, "")))
  assert(wire.read(client))
  client:close()
end

-- Makes NAME.pem, which signs itself, and NAME.key. Returns their path without the ending.
function Broker.certify(folder, name, names)
  local command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
    .. "-subj /CN=%s -addext subjectAltName=%s -keyout %s.key -out %s.pem"
  local path = folder .. "/" .. name
  shell.must(command:format(name, names, path, path))
  return path
end

-- Puts socat's TLS in front of a port, for one connection. Returns the service's flags, and socat.
function Broker.behind_tls(port)
  shell.must("command -v socat")
  local path, own_port = Broker.certify(shell.folder(), "proxy", "IP:127.0.0.1"), Peer.free_port()
  local command = "exec socat -b 16384 OPENSSL-LISTEN:%d,bind=127.0.0.1,reuseaddr,verify=0,"
    .. "cert=%s.pem,key=%s.key TCP:127.0.0.1:%d 2>/dev/null"
  local function start()
    return shell.start(command:format(own_port, path, path, port))
  end
  local proxy = start()
  proxy.start_again = start
  return ("--mqtt mqtts://127.0.0.1:%d --ca-file %s.pem"):format(own_port, path), proxy
end

-- What it has retained, by topic.
function Broker:retained(filter)
  self:publish("end", "mark", true) -- which comes last, so that nothing needs a time-out
  local command = "exec mosquitto_sub %s -v -W 30 -t %s -t end"
  local reader, found = shell.start(command:format(self.address, shell.quote(filter))), {}
  for line in reader.read_line do
    if line == "end mark" then
      break
    end
    found[line:match("^%S+")] = line:match(" (.*)")
  end
  reader.stop()
  return found
end

-- Waits until the retained payload is this one (nil for none), or passes this test.
function Broker:await(topic, expected)
  local payload
  local found = pcall(Peer.await, function()
    socket.sleep(0.03)
    payload = self:retained(topic)[topic]
    return payload == expected or type(expected) == "function" and payload and expected(payload)
  end)
  assert(found, ("%s holds %s"):format(topic, tostring(payload)))
  return payload
end

return Broker
