local fake_clock = require "spec.support.clock"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

describe("the gap", function()
  after_each(shell.clean_up)

  for medium, gap in pairs { pty = 0.015, tcp = 0.03 } do
    it("runs from the end of the answer over " .. medium .. ", for temporaries too", function()
      local peer = Peer.start(medium, "ack")
      for addr = 1, 5 do
        assert.is_true(sign.signaltech({ port = peer.port, addr = addr }):show(addr))
        collectgarbage()
      end
      local requests, answers = peer:await_events("rx", 5), peer:events("tx")
      for index = 2, 5 do
        assert.is_true(requests[index].time - answers[index - 1].time >= gap)
      end
    end)

    it("holds between processes over " .. medium, function()
      local peer = Peer.start(medium, "ack")
      local script = "assert(sign.signaltech{port = %q, addr = 1, gap = 0.3}:show(1))"
      local command = shell.lua(script:format(peer.port))
      shell.must(command .. " && " .. command)
      assert.is_true(peer:await_events("rx", 2)[2].time - peer:events("tx")[1].time >= 0.3)
    end)
  end

  -- The seconds from one packet's start to the next's, on a port that takes no time itself.
  local function interval(family, first, second)
    local clock, times = fake_clock(), {}
    first.port = {
      write = function()
        table.insert(times, clock.elapsed)
        return true
      end,
    }
    second = second or first
    second.port = first.port
    assert.is_true(sign[family](first):show(1))
    assert.is_true(sign[family](second):show(1))
    return times[2] - times[1]
  end

  it("follows the packet's time on a device server's wire", function()
    assert.near(15 * 10 / 2400 + 1, interval("m500", { addr = 1 }), 1e-6)
  end)

  it("loses nothing to a slow trace function", function()
    local delays = { 0.05, 0 }
    local function trace()
      sign.sleep(table.remove(delays, 1))
    end
    assert.near(15 * 10 / 2400 + 1, interval("m500", { addr = 1, trace = trace }), 1e-6)
  end)

  it("counts parity and stop bits", function()
    assert.near(
      9 * 12 / 300 + 0.5,
      interval("dcdigital", { baud = 300, mode = "8E2", gap = 0.5 }),
      1e-6
    )
  end)

  it("is longer over a network when the sign does not answer", function()
    assert.near(12 * 10 / 9600 + 0.1, interval("signaltech", { addr = 1, ack = false }), 1e-6)
  end)

  it("is the longer of two devices' gaps", function()
    assert.near(3, interval("dcdigital", { gap = 0 }, { gap = 3 }), 1e-6)
  end)
end)
