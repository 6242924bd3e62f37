local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

describe("a line fed to signctl show -", function()
  after_each(shell.clean_up)

  it("reaches a counter as its number", function()
    for line, digits in pairs {
      ["23 \n"] = "00 00 '23' 3C",
      ["\239\187\191+23.0\r\n\r\n"] = "00 00 '23' 3C",
      ["23\0\0\0\0\0\0"] = "00 00 '23' 3C",
      ["\27[32m23\27[0m\n\0"] = "00 00 '23' 3C",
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

  it("loses a terminal's codes and a C string's NUL, as markup and in a file too", function()
    local board = signctl.serve("tricolor", {})
    for index, words in ipairs { "-", "--markup -", "--file -", "--markup --file -" } do
      local command = ("show -t tricolor -p %s %s"):format(board.port, words)
      assert.same({ "", 0, "" }, { signctl.run(command, "\27[32mGate " .. index .. "\27[m\0\n") })
      assert.equal("Gate " .. index, board.read_line())
    end
    signctl.fails(2, "several lines", "show -t signaltech -a 1 -p preview --file -", "5\n4\n")
  end)

  it("is reported if it holds no value", function()
    signctl.fails(2, "line 1: there is no value", "show -t signaltech -a 1 -p preview -", "nan\n")
    signctl.fails(2, '"unknown"', "show -t m500 -p preview -", "unknown\n")
  end)

  it("is reported if it holds no value under --markup, and so is a file", function()
    local words = "show -t m500 -p preview --markup "
    signctl.fails(2, "line 1: there is no value", words .. "-", " NULL \n")
    signctl.fails(2, "there is no value", words .. "--file -", "None\n")
  end)

  it("does not hold off --stale if it holds no value", function()
    for _, flag in ipairs { "", "--markup" } do
      local board = signctl.serve("tricolor", {})
      local source = "{ echo 7; for _ in $(seq 15); do sleep 0.2; echo None; done; } | "
      local words = ("show -t tricolor -p %s --stale 1 %s -"):format(board.port, flag)
      assert.equal(2, select(2, shell.run(source .. shell.SIGNCTL .. words)))
      assert.matches("^7\n *\n$", board.stop())
    end
  end)
end)
