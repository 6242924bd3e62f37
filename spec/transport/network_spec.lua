local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

describe("a network port", function()
  after_each(shell.clean_up)

  it("is io while the connection is refused, and works once it is not", function()
    local peer = Peer.start("tcp")
    peer.stop()
    local device = sign.signaltech { port = peer.port, addr = 1 }
    expect.failure(
      "io",
      "signaltech 1 on " .. peer.port .. ": cannot connect: Connection refused",
      device:show(1)
    )
    Peer.start("tcp", "ack", peer.port:match("%d+$"))
    assert.is_true(device:show(1))
  end)

  for _, scheme in ipairs { "tcp", "udp" } do
    it("looks up a name for " .. scheme, function()
      local port = Peer.start(scheme, "ack").port:gsub("127.0.0.1", "localhost")
      assert.is_true(sign.signaltech({ port = port, addr = 1 }):show(1))
    end)
  end

  it("connects again, at no cost in retries, after the server closed an idle connection", function()
    local peer = Peer.start("tcp", "ack_hang_up")
    local device = sign.signaltech { port = peer.port, addr = 1, retries = 0 }
    for count = 1, 3 do
      assert.is_true(device:show(count))
      peer:await_events("close", count)
    end
    assert.equal(36, #peer:received(36))
  end)

  it("suspects another client only until the server has taken a packet", function()
    local function counter(behaviour)
      local port = Peer.start("tcp", behaviour).port
      return sign.signaltech { port = port, addr = 1, timeout = 30, retries = 0 }
    end
    expect.failure("io", "is another client on the server?", counter("taken"):show(1))
    local device = counter("ack_once_then_hang_up")
    assert.is_true(device:show(1))
    assert.matches("the other end closed the connection$", (select(2, device:show(2))))
  end)

  it("reaches a silent sign exactly once after its server restarted", function()
    local peer = Peer.start("tcp")
    local device = sign.dcdigital { port = peer.port }
    assert.is_true(device:show(1))
    peer.stop()
    peer = Peer.start("tcp", "silent", peer.port:match("%d+$"))
    assert.is_true(device:show(2))
    device:close()
    peer:await_events("close", 1)
    assert.equal("TS0:::2**", peer:received(9))
  end)

  for _, family in ipairs { "dcdigital", "tricolor", "m500" } do
    it("reaches " .. family .. " exactly once after an idle connection was closed", function()
      local peer = Peer.start("tcp", "closes_idle")
      local device, expected = sign[family] { port = peer.port, gap = 0, retries = 0 }, ""
      for count = 1, 3 do
        assert.is_true(device:show(count))
        expected = expected .. device:encode("show", count)
        peer:await_events("close", count)
      end
      assert.equal(expected, peer:received(#expected))
    end)
  end

  it("sends the whole packet again when the connection breaks in its middle", function()
    local peer = Peer.start("tcp", "cut_once")
    assert.is_true(sign.signaltech({ port = peer.port, addr = 58, timeout = 5 }):show(23))
    expect.packet("16 16 02 3A 06", peer:events("cut")[1].bytes)
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12))
  end)

  it("sends the whole packet again when the connection is lost before the answer", function()
    local peer = Peer.start("tcp", "hang_up_once")
    assert.is_true(sign.signaltech({ port = peer.port, addr = 58 }):show(23))
    expect.packet(("16 16 02 3A 06 01 00 00 32 33 3C 03 "):rep(2), peer:received(24))
  end)

  it("times out when the server stops reading", function()
    local device = sign.tricolor {
      port = Peer.start("tcp", "deaf").port,
      baud = 1e8,
      gap = 0,
      timeout = 0.2,
      retries = 0,
    }
    local block, result = ("x"):rep(65000), { true }
    for _ = 1, 1000 do
      result = result[1] and { device:send(block) } or result
    end
    expect.failure("timeout", "bytes", result[1], result[2], result[3])
  end)

  it("is io when a server that is taken drops the packet unread", function()
    local device = sign.dcdigital { port = Peer.start("tcp", "taken").port, retries = 0 }
    local codes = ""
    for _ = 1, 5 do -- a stalled peer can miss the moment that is watched, but not every time
      codes = codes .. tostring(({ device:show(1) })[3])
    end
    expect.contains("io", codes)
  end)

  it("lets no old UDP error swallow the next datagram", function()
    local peer = Peer.start("udp")
    peer.stop()
    local device = sign.dcdigital { port = peer.port, retries = 0 }
    assert.is_true(device:show(1))
    peer = Peer.start("udp", "silent", peer.port:match("%d+$"))
    assert.is_true(device:show(2))
    assert.equal("TS0:::2**", peer:received(9))
  end)

  it("has one connection for all its devices, or one for each command without keep_open", function()
    for connections, keep_open in pairs { [1] = true, [3] = false } do
      local peer, devices = Peer.start("tcp", "ack"), {}
      for addr = 1, 3 do
        devices[addr] = sign.signaltech { port = peer.port, addr = addr, keep_open = keep_open }
        assert.is_true(devices[addr]:show(addr))
      end
      assert.equal(connections, #peer:events("accept"))
    end
  end)
end)
