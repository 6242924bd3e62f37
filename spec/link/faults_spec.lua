local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local heap_kib = require "spec.support.heap"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local WIRE_TIME = 12 * 10 / 9600

describe("a link on a bad wire", function()
  after_each(shell.clean_up)

  for name, noise in pairs { noise = "\255", ["the start of an answer"] = "\22\22\2\6" } do
    it("is timeout on time, in bounded memory, under endless " .. name, function()
      local clock, chunk = fake_clock(), noise:rep(4096 / #noise)
      local reads, heaps = 0, {}
      local port = {}
      function port.write()
        return true
      end
      function port.read()
        clock.elapsed, reads = clock.elapsed + 0.001, reads + 1
        heaps[#heaps + 1] = reads % 200 == 0 and heap_kib() or nil
        return chunk
      end
      local device = sign.signaltech { port = port, addr = 6, retries = 0, trace = function() end }
      expect.failure("timeout", "no answer", device:status("closed"))
      assert.near(1 + WIRE_TIME, clock.elapsed, 0.002)
      assert.is_true(heaps[4] - heaps[1] < 256) -- over 2 MiB came in between
    end)
  end

  it("rests for 0.25 s after a timeout, and drops an ACK from the end of that time", function()
    local clock, sent_at = fake_clock(), {}
    local ack_at = 1 + WIRE_TIME + 0.249
    local port = {}
    function port.write()
      table.insert(sent_at, clock.elapsed)
      return true
    end
    function port.read(_, seconds)
      if ack_at > clock.elapsed + seconds then
        clock.elapsed = clock.elapsed + seconds
        return ""
      end
      clock.elapsed, ack_at = math.max(clock.elapsed, ack_at), math.huge
      return expect.bytes "16 16 02 06 03"
    end
    local device = sign.signaltech { port = port, addr = 58, retries = 0 }
    expect.failure("timeout", "no answer", device:show(1))
    expect.failure("timeout", "no answer", device:show(2))
    assert.equal(math.huge, ack_at)
    assert.near(1 + WIRE_TIME + 0.25 + 0.03, sent_at[2], 1e-6) -- a gap follows the dropped ACK
  end)

  it("is timeout on time when the other end stops reading", function()
    local port, clock = Peer.start("pty", "deaf").port, fake_clock()
    local device = sign.tricolor { port = port, baud = 1e6, retries = 0 }
    expect.failure("timeout", "stopped taking bytes", device:send(("x"):rep(65000)))
    assert.near(1 + 65000 * 10 / 1e6, clock.elapsed, 1e-6)
  end)

  it("stays usable after a trace function raised on the answer", function()
    local peer = Peer.start("pty", "ack")
    local function trace(direction)
      return direction == "rx" and error("full disk", 0)
    end
    assert.has_error(function()
      sign.signaltech({ port = peer.port, addr = 1, timeout = 5, trace = trace }):show(1)
    end, "full disk")
    assert.is_true(sign.signaltech({ port = peer.port, addr = 1, timeout = 5, wait = 0 }):show(2))
    assert.equal(24, #peer:received(24))
  end)

  it("stays usable, and honest, after a coroutine was dropped before its answer", function()
    local peer = Peer.start("pty", "slow_ack_for_58")
    local function device(addr, timeout)
      return sign.signaltech { port = peer.port, addr = addr, timeout = timeout, retries = 0 }
    end
    sign.set_wait(coroutine.yield)
    shell.defer(sign.set_wait)
    coroutine.wrap(function()
      device(58, 0.3):show(1)
    end)()
    peer:await_events("tx", 1)
    expect.failure("timeout", "no answer", device(99, 0.1):show(2))
    assert.is_true(device(58, 5):show(3))
  end)
end)
