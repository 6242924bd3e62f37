local Broker = require "spec.support.broker"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"
local wire = require "spec.support.mqtt_wire"

local SIGNS = [[
  lobby = {family = "m500", port = "simulator", schedule = "OPEN"},
  turns = {family = "m500", port = "simulator", schedule = sign.schedule():rotate({"a", "b"}, 1)},
]]

local function start(url, flags, environment)
  flags = ("--site north --mqtt %s %s"):format(url, flags or "")
  return Service.start(SIGNS, { flags = flags, prefix = "env " .. (environment or "") })
end

local function assert_served(service, broker, text)
  broker:await("sign/north/status", "online")
  broker:publish("sign/north/lobby/set", text)
  service:await_shown("lobby", text)
end

local function assert_calm(service)
  local before = service:processor_seconds()
  service:await("turns shows", service:count("turns shows") + 3)
  assert.is_true(service:processor_seconds() - before < 0.5)
end

describe("the service's broker", function()
  after_each(shell.clean_up)

  it("may be absent at the start, and may restart", function()
    local broker = Broker.new()
    local service = start(broker.url)
    assert_calm(service)
    assert.equal(1, service:count(broker.url .. ": cannot connect: "))
    for _, signal in ipairs { "TERM", "KILL" } do
      assert_served(service, broker:start(), signal)
      broker:await("sign/north/lobby/availability", "online")
      broker.process.stop(signal)
    end
    service:await("the connection was lost", 2)
    assert.equal(0, service:stop("TERM"))
  end)

  it("may be silent from the start, with TLS or without", function()
    local silent, services = Peer.start("tcp"), {}
    for index, scheme in ipairs { "mqtt", "mqtts" } do
      services[index] = start((silent.port:gsub("^tcp", scheme)))
    end
    for _, service in ipairs(services) do
      assert_calm(service)
      service:await("cannot connect: no answer in 10 s")
      assert.equal(0, service:stop("TERM"))
    end
  end)

  it("may fall silent", function()
    local broker = Broker.new():start()
    local service = start(broker.url, "--keep-alive 5")
    assert_served(service, broker, "before")
    shell.must("kill -STOP " .. broker.process.pid)
    service:await("it has stopped answering")
    assert_calm(service)
    shell.must("kill -CONT " .. broker.process.pid)
    service:await("connected again")
    assert_served(service, broker, "after")
  end)

  it("is kept through a quiet time", function()
    local broker = Broker.new():start()
    local flags = "--site north --keep-alive 5 --mqtt " .. broker.url
    local service = Service.start(SIGNS:match("^[^\n]*"), { flags = flags })
    socket.sleep(13)
    assert_served(service, broker, "still here")
    assert.equal(1, service:count(broker.url))
  end)

  it("may be shared by mistake with another service of the same site", function()
    local broker = Broker.new():start()
    start(broker.url)
    local service = start(broker.url)
    service:await("is another service running under this --site?")
    local lines = service:count(broker.url)
    socket.sleep(4)
    assert.equal(lines, service:count(broker.url))
  end)

  it("may forbid retained messages", function()
    local broker = Broker.new("retain_available false"):start()
    local service = start(broker.url)
    service:await("it forbids retained messages")
    assert.equal(1, service:count(broker.url))
  end)

  it("may limit the packet size", function()
    local broker = Broker.new("max_packet_size 300"):start()
    local service = start(broker.url)
    service:await("raise its limit on the packet size")
    assert.matches("a message of %d%d%d bytes, on homeassistant/", service:log())
    local lines = service:count(broker.url)
    socket.sleep(4)
    assert.equal(lines, service:count(broker.url))
    assert.not_matches("another service", service:log())
    broker.process.stop()
    shell.must(("sed -i /max_packet_size/d %s/mosquitto.conf"):format(broker.folder))
    assert_served(service, broker:start(), "larger")
    service:await("connected again")
    start(Broker.new("max_packet_size 40"):start().url):await("too low for our login")
  end)

  -- Debian 12's Mosquitto lets any keep-alive pass, so this one answers as later ones do.
  for cause, limit in pairs { ["limits the keep-alive"] = 10, ["our client identifier"] = 0 } do
    it("may reject our identifier, and the log then has: " .. cause, function()
      local accept, port = wire.listen()
      local service = start("mqtt://127.0.0.1:" .. port)
      for _ = 1, 4 do
        local client = accept()
        local _, body = wire.read(client)
        local keep_alive = body:byte(9) * 256 + body:byte(10)
        client:send(keep_alive > limit and "\32\2\0\2" or "\32\2\0\0")
      end
      service:await(cause)
      assert.equal(1, service:count("mqtt://"))
    end)
  end

  it("takes a login from the environment or a file, and refuses a wrong one", function()
    local folder, port = shell.folder(), Peer.free_port()
    shell.must(("mosquitto_passwd -c -b %s/passwords me s3cret"):format(folder))
    local listener = "listener %d 127.0.0.1\npassword_file %s/passwords"
    local broker = Broker.new(listener:format(port, folder)):start()
    local url = "mqtt://127.0.0.1:" .. port
    local service = start(url, "", "SIGN_MQTT_USER=me SIGN_MQTT_PASSWORD=s3cr")
    service:await("it refused the login")
    assert.not_matches("s3cr", service:log())
    service:stop("TERM")
    service = start(url, "", "SIGN_MQTT_USER=me SIGN_MQTT_PASSWORD=s3cret")
    assert_served(service, broker, "1")
    service:stop("TERM")
    local file = shell.write_file(folder .. "/password", "s3cret\r\n")
    assert_served(start(url, "--password-file " .. file, "SIGN_MQTT_USER=me"), broker, "2")
  end)

  describe("with TLS", function()
    local folder, port

    local function certify(name, names)
      return ("--ca-file %s.pem"):format(Broker.certify(folder, name, names))
    end

    local function start_broker(more)
      local listener = "listener %d 127.0.0.1\nallow_anonymous true\n"
        .. "certfile %s/own.pem\nkeyfile %s/own.key\n%s"
      return Broker.new(listener:format(port, folder, folder, more or "")):start()
    end

    before_each(function()
      folder, port = shell.folder(), Peer.free_port()
    end)

    for host, names in pairs { localhost = "DNS:localhost", ["127.0.0.1"] = "IP:127.0.0.1" } do
      it("is reached as " .. host .. ", once it is there", function()
        local service = start(("mqtts://%s:%d"):format(host, port), certify("own", names))
        service:await("cannot connect: ")
        assert_calm(service)
        local broker = start_broker()
        assert_served(service, broker, "secret")
        local flood = "seq 3000 | mosquitto_pub %s -l -t sign/north/lobby/set"
        shell.must(flood:format(broker.address))
        service:await_shown("lobby", "3000")
        assert.equal(0, service:stop("TERM"))
        broker:await("sign/north/status", "offline")
      end)
    end

    it("is refused for another name, another authority, or a plain port", function()
      local own, other = certify("own", "DNS:localhost"), certify("other", "DNS:localhost")
      local broker = start_broker()
      start("mqtts://127.0.0.1:" .. port, own):await("not accepted: IP address mismatch")
      start("mqtts://localhost:" .. port, other):await("its certificate is not accepted")
      start("mqtts://localhost:" .. port):await("its certificate is not accepted")
      start("mqtts://127.0.0.1:" .. broker.port, own):await("cannot connect: ")
      start("mqtt://127.0.0.1:" .. port):await("cannot connect: ")
      assert.same({}, broker:retained("sign/#"))
      broker.process.stop()
      own = certify("own", "DNS:elsewhere.invalid")
      start_broker()
      start("mqtts://localhost:" .. port, own):await("not accepted: hostname mismatch")
    end)

    for _, version in ipairs { "tlsv1.2", "tlsv1.3" } do
      it("may demand a client certificate, from " .. version .. " on", function()
        local own, url = certify("own", "IP:127.0.0.1"), "mqtts://127.0.0.1:" .. port
        local known = Broker.certify(folder, "known", "DNS:north")
        local unknown = Broker.certify(folder, "unknown", "DNS:north")
        local demand = "require_certificate true\ncafile %s.pem\ntls_version %s"
        local broker = start_broker(demand:format(known, version))
        local config = "openssl_conf=a\n[a]\nssl_conf=b\n[b]\nsystem_default=c\n[c]\nMaxProtocol="
        local file = shell.write_file(folder .. "/ssl", config .. version:gsub("tls", "TLS"))
        local function start_as(flags, path)
          return start(url, own .. flags:gsub("PATH", path), "OPENSSL_CONF=" .. file)
        end
        start_as("", ""):await("it demands a client certificate: give --cert-file")
        local both = " --cert-file PATH.pem --key-file PATH.key"
        start_as(both, unknown):await("refused our client certificate")
        local service = start_as(both, known)
        assert_served(service, broker, "two files")
        service:stop("TERM")
        broker:await("sign/north/status", "offline")
        shell.must(("cat %s.key >>%s.pem"):format(known, known))
        assert_served(start_as(" --cert-file PATH.pem", known), broker, "one file")
      end)
    end

    it("is not tried with a certificate or a key that cannot be used", function()
      certify("own", "DNS:north")
      certify("other", "DNS:north")
      local lock = "cd %s && openssl pkey -in own.key -aes128 -passout pass:secret -out locked.key"
      shell.must(lock:format(folder))
      shell.write_file(folder .. "/signs.lua", "return {" .. SIGNS .. "}")
      for flags, message in pairs {
        ["mqtt://127.0.0.1:1 --cert-file @own.pem"] = "--cert-file goes with mqtts://",
        ["mqtts://127.0.0.1:1 --key-file @own.key"] = "--key-file goes with --cert-file",
        ["mqtts://127.0.0.1:1 --cert-file @none"] = "cannot read",
        ["mqtts://127.0.0.1:1 --cert-file @own.pem"] = "must hold a private key",
        ["mqtts://127.0.0.1:1 --cert-file @own.key"] = "holds no usable certificate",
        ["mqtts://127.0.0.1:1 --cert-file @own.pem --key-file @other.key"] = "does not belong",
        ["mqtts://127.0.0.1:1 --cert-file @own.pem --key-file @locked.key"] = "a passphrase",
      } do
        local arguments = ("serve @signs.lua --mqtt " .. flags):gsub("@", folder .. "/")
        local _, status, errors = shell.run(shell.SIGNCTL .. arguments, 20)
        assert.is_true(status ~= 0 and errors:find(message, 1, true) ~= nil, errors)
      end
    end)

    it("is told which name is wanted", function()
      local silent = Peer.start("tcp")
      start("mqtts://localhost:" .. silent.port:match("%d+$"))
      assert.matches("localhost", silent:received(200))
    end)
  end)
end)

describe("the service's unit", function()
  after_each(shell.clean_up)

  it("passes systemd-analyze verify", function()
    local unit = shell.read_file("examples/service/signctl.service")
    local copy = shell.folder() .. "/signctl.service"
    shell.write_file(copy, (unit:gsub("/usr/local/bin/signctl", "/bin/true")))
    assert.same({ "", "" }, { shell.must("systemd-analyze verify " .. copy) })
  end)
end)
