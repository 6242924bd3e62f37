local fake_clock = require "spec.support.clock"
local Follower = require "sign.cli.follower"
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"
local signctl = require "spec.support.signctl"

describe("a line fed to signctl show -", function()
  after_each(shell.clean_up)

  it("reaches a counter as its number", function()
    for line, digits in pairs {
      ["23 \n"] = "00 00 '23' 3C",
      ["\239\187\191+23.0\r\n\r\n"] = "00 00 '23' 3C",
      ["1e3\n"] = "'1000' 3C",
      ["0023\n"] = "'0023' 3C",
    } do
      local peer = Peer.start("tcp", "ack")
      local words = "show -t signaltech -a 58 - -p " .. peer.port
      assert.same({ "", 0, "" }, { signctl.run(words, line) })
      expect.packet("16 16 02 3A 06 01 " .. digits .. " 03", peer:received(12))
    end
  end)

  it("reaches a text sign as it was written", function()
    local board = signctl.serve("tricolor", {})
    for _, line in ipairs { "007", "1.50", "1E3", "+441632960000" } do
      assert.same({ "", 0, "" }, { signctl.run("show -t tricolor - -p " .. board.port, line) })
      assert.equal(line, board.read_line())
    end
  end)

  it("is reported if it holds no value", function()
    signctl.fails(2, "line 1: there is no value", "show -t signaltech -a 1 -p preview -", "nan\n")
    signctl.fails(2, '"unknown"', "show -t m500 -p preview -", "unknown\n")
  end)

  it("does not hold off --stale if it holds no value", function()
    local clock, simulator = fake_clock(), sign.simulator("signaltech")
    local follower = Follower.new(sign.signaltech { port = simulator, addr = 58 }, nil, 10)
    local shown = {}
    for index, line in ipairs { "7", "None", "null" } do
      follower:offer(line)
      follower:step()
      shown[index], clock.elapsed = simulator:text(), clock.elapsed + 6
    end
    assert.same({ "7", "7", "" }, shown)
  end)
end)
