-- Real parts against nginx's workers. nginx_faults_spec.lua has the faults that every host shares.
local expect = require "spec.support.expect"
local namespace = require "spec.support.namespace"
local Nginx = require "spec.support.nginx"
local Peer = require "spec.support.peer"
local ser2net = require "spec.support.ser2net"
local shell = require "spec.support.shell"
local sign = require "sign"
local socket = require "socket"

local FAR, FAR6 = namespace.FAR, namespace.FAR6

local function clock(port, options)
  return ("clock = sign.dcdigital{port = %q, %s}"):format(port, options or "")
end

local function show(nginx, worker, value)
  return nginx:run_in_worker(worker % 2, ("return clock:show(%d)"):format(value))
end

-- The packets for the numbers from 11 on.
local function packets(count)
  local all = ""
  for value = 11, 10 + count do
    all = all .. "TS0::" .. value .. "**"
  end
  return all
end

describe("two workers", function()
  after_each(shell.clean_up)

  for _, keep_open in ipairs { "true", "false" } do
    local option = "keep_open = " .. keep_open

    it("fail as a script does while another client holds ser2net, with " .. option, function()
      local peer, number = Peer.start("pty"), Peer.free_port()
      local port = "tcp://127.0.0.1:" .. number
      ser2net(peer.port, number)
      local holder = assert(socket.connect("127.0.0.1", number))
      holder:send("held")
      peer:received(4)
      local sent, _, code = sign.dcdigital({ port = port, wait = 0.1, retries = 0 }):show(1)
      assert.is_nil(sent)
      local nginx = Nginx.start { init = clock(port, "wait = 0.5, retries = 0, " .. option) }
      for index = 1, 20 do
        assert.matches("^nil|.*|" .. code .. "$", show(nginx, index, index))
      end
      assert.equal("held", peer:received(4))
      holder:close()
    end)

    it("lose no packet through ser2net, with " .. option, function()
      local peer, number = Peer.start("pty"), Peer.free_port()
      ser2net(peer.port, number)
      local nginx = Nginx.start { init = clock("tcp://127.0.0.1:" .. number, option) }
      for index = 1, 20 do
        assert.equal("true", show(nginx, index, 10 + index))
      end
      assert.equal(packets(20), peer:received(180))
    end)

    namespace.it("send nothing stale once the network heals, with " .. option, function()
      local peer, server = Peer.start("pty"), namespace.server()
      -- It cannot hear that its client left, and so would keep the port for that one.
      ser2net(peer.port, 4001, { prefix = server.prefix, host = FAR, kicks_old_client = true })
      local nginx = Nginx.start { init = clock("tcp://" .. FAR .. ":4001", option) }
      assert.equal("true", show(nginx, 0, 10))
      namespace.drop_packets(FAR)
      assert.matches("|timeout$", show(nginx, 0, 11))
      assert.equal("", shell.must("ss -Htn dst " .. FAR)) -- no socket is left to send it later
      namespace.pass_packets(FAR)
      assert.equal("true", show(nginx, 0, 22))
      assert.equal("TS0::10**TS0::22**", peer:received(18))
    end)
  end

  for _, medium in ipairs { "tcp", "udp" } do
    namespace.it("lose no " .. medium .. " packet to a name with two kinds of address", function()
      local peer = namespace.server():peer(medium)
      namespace.set_hosts(("%s sign.test\n%s sign.test\n"):format(FAR6, FAR))
      local nginx = Nginx.start { init = clock(medium .. "://sign.test:4001", "retries = 0") }
      for index = 1, 12 do
        assert.equal("true", show(nginx, index, 10 + index))
      end
      assert.equal(packets(12), peer:received(108))
    end)
  end
end)

describe("a worker", function()
  after_each(shell.clean_up)

  namespace.it("serves others while a name server is silent", function()
    local names = namespace.name_server("hold")
    local init = clock("udp://sign.test:4001", "timeout = 4, retries = 0")
    local nginx = Nginx.start { workers = 1, init = init }
    local request = nginx:begin("local _, message = clock:show(1) ended = true return message")
    Peer.await(function()
      return names.question_count() > 0
    end)
    assert.equal("nil", nginx:run("return tostring(ended)"))
    expect.contains("no answer in time from the name server", request.result())
  end)
end)
