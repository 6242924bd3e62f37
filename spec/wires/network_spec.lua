local core = require "sign.core"
local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local namespace = require "spec.support.namespace"
local ports = require "sign.io.ports"
local shell = require "spec.support.shell"
local sign = require "sign"

local FAR, FAR6 = namespace.FAR, namespace.FAR6
local BEHAVIOURS =
  { signaltech = "ack", dcdigital = "silent", tricolor = "silent", m500 = "silent" }

local function new_device(family, port, options)
  options = options or {}
  options.port, options.addr = port, family ~= "dcdigital" and 1 or nil
  return sign[family](options)
end

-- Everything that a peer got, once the device can send no more.
local function all_received(peer, device, connections)
  device:close()
  peer:await_events("close", connections)
  return peer:received(1)
end

describe("a bad network", function()
  after_each(shell.clean_up)

  for family, behaviour in pairs(BEHAVIOURS) do
    namespace.it("reaches " .. family .. " exactly once after a reboot without a FIN", function()
      local device =
        new_device(family, namespace.server():peer("tcp", behaviour).port, { gap = 0, timeout = 5 })
      assert.is_true(device:show(1))
      local peer = namespace.reboot_server():peer("tcp", behaviour)
      expect.contains(FAR, shell.must("ss -Htn state established"))
      assert.is_true(device:show(2))
      assert.equal(device:encode("show", 2), all_received(peer, device, 1))
    end)

    namespace.it("fails the first " .. family .. " command on a half-open connection", function()
      local port = namespace.server():peer("tcp", behaviour).port
      local device = new_device(family, port, { gap = 0 })
      assert.is_true(device:show(1))
      namespace.drop_packets(FAR)
      local clock, started = fake_clock(), core.monotonic_time()
      clock.elapsed = started
      expect.failure("timeout", "(3 attempts)", device:show(2))
      assert.near(3.5, clock.elapsed - started, 0.5)
      device:close()
    end)

    namespace.it("sends " .. family .. " nothing stale after a half-open connection", function()
      local peer = namespace.server():peer("tcp", behaviour)
      local device = new_device(family, peer.port, { gap = 0, retries = 0 })
      assert.is_true(device:show(1))
      namespace.drop_packets(FAR)
      expect.failure("timeout", peer.port, device:show(2))
      assert.equal("", shell.must("ss -Htn dst " .. FAR)) -- no socket is left to send it later
      peer = namespace.reboot_server():peer("tcp", behaviour) -- frees the old one's only slot
      assert.is_true(device:show(3))
      assert.equal(device:encode("show", 3), all_received(peer, device, 1))
    end)
  end

  namespace.it("is timeout on time while a connect never completes", function()
    local peer = namespace.server():peer("tcp")
    local device = sign.dcdigital { port = peer.port, retries = 0 }
    namespace.drop_packets(FAR)
    local started = core.monotonic_time()
    expect.failure("timeout", "cannot connect: no answer in time", device:show(1))
    assert.near(6, core.monotonic_time() - started, 5) -- the system's own limit is two minutes
    namespace.pass_packets(FAR)
    assert.is_true(device:show(2))
    assert.equal("TS0:::2**", all_received(peer, device, 1))
  end)

  namespace.it("sends a silent sign the whole of a long packet again after a break", function()
    local server = namespace.server()
    server:shrink_buffers()
    local peer = server:peer("tcp", "cut_once")
    local device, packet =
      sign.tricolor { port = peer.port, baud = 1e7, gap = 0, timeout = 5 },
      "start" .. ("x"):rep(60000)
    assert.is_true(device:send(packet))
    assert.equal("start", peer:events("cut")[1].bytes)
    assert.is_true(packet == peer:received(#packet))
  end)

  for listening, other in pairs { [FAR] = FAR6, [FAR6] = FAR } do
    for _, fault in ipairs { "refuses", "drops packets" } do
      namespace.it(
        ("connects by name to %s while %s %s"):format(listening, other, fault),
        function()
          local peer = namespace.server():peer("tcp", "ack", listening)
          namespace.set_hosts(("%s sign.test\n%s sign.test\n"):format(FAR6, FAR))
          assert.equal(2, #ports.look_up("sign.test", math.huge))
          if fault == "drops packets" then
            namespace.drop_packets(other)
          end
          local device =
            new_device("signaltech", "tcp://sign.test:4001", { timeout = 4, retries = 0 })
          assert.is_true(device:show(1))
          assert.equal(12, #peer:received(12))
        end
      )
    end
  end

  namespace.it("sends UDP to the IPv4 address of a name that has both", function()
    local peer = namespace.server():peer("udp")
    namespace.set_hosts(("%s sign.test\n%s sign.test\n"):format(FAR6, FAR))
    assert.same({ FAR6, FAR }, ports.look_up("sign.test", math.huge))
    assert.is_true(sign.dcdigital({ port = "udp://sign.test:4001" }):show(1))
    assert.equal("TS0:::1**", peer:received(9))
  end)

  namespace.it("carries UDP to a broadcast address", function()
    local peer = namespace.server():peer("udp", "silent", namespace.BROADCAST)
    assert.is_true(sign.dcdigital({ port = peer.port, retries = 0 }):show(1))
    assert.equal("TS0:::1**", peer:received(9))
  end)
end)
