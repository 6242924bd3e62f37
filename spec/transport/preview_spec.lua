local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

describe("the preview port", function()
  it("draws on stderr", function()
    local stdout, stderr = shell.must(shell.lua 'print(sign.m500{port = "preview"}:show("Hello"))')
    assert.equal("true\n", stdout)
    expect.contains("Hello", stderr)
  end)

  it("draws a picture on a terminal, without escape codes under NO_COLOR", function()
    local command = shell.on_terminal(shell.lua 'sign.m500{port = "preview"}:show("Hello")')
    assert.matches("\27%[38;5;196.*▀", (shell.must("TERM=xterm NO_COLOR= " .. command)))
    assert.matches("^[^\27]*█[^\27]*$", (shell.must("TERM=xterm NO_COLOR=1 " .. command)))
  end)

  it("prints why it refuses something", function()
    local _, stderr =
      shell.must(shell.lua 'sign.signaltech{port = "preview", addr = 1}:show(12345)')
    expect.contains("needs 5 digits", stderr)
  end)
end)

describe('the port "simulator"', function()
  after_each(shell.clean_up)

  it("draws the sign in Lua, with -p and from SIGN_PORT", function()
    for _, command in ipairs {
      shell.lua 'assert(sign.m500{port = "simulator"}:show("Hello"))',
      shell.lua 'assert(sign.alpha{port = "simulator", confirm = true}:show("Hello"))',
      shell.SIGNCTL .. "show -t m500 -p simulator Hello",
      "SIGN_PORT=simulator " .. shell.SIGNCTL .. "show -t tricolor Hello",
    } do
      expect.contains("| Hello\n", (select(2, shell.must(command))))
    end
  end)

  it("leaves a serial port of that name in reach", function()
    local peer, folder = Peer.start("pty"), shell.folder()
    shell.must(("ln -s %s %s/simulator"):format(peer.port, folder))
    local script = [[
      local device = require("sign").dcdigital{port = "./simulator"}
      assert(require("lfs").chdir(%q))
      assert(device:show(1))]]
    shell.must(shell.lua(script:format(folder)))
    assert.equal("TS0:::1**", peer:received(9))
  end)
end)

describe("with no port", function()
  local script = shell.lua 'print("result", sign.signaltech{addr = 58}:show(" 23"))'
  after_each(shell.clean_up)

  it("a command draws once, and is io when nobody is watching", function()
    local stdout, stderr = shell.must(script)
    assert.matches("^result\tnil\t.*SIGN_PORT.*\tio\n$", stdout)
    assert.equal(1, select(2, stderr:gsub("no port is set", "")))
    expect.contains("23", stderr)
  end)

  it("a command is true on a terminal", function()
    local screen = shell.must(shell.on_terminal(script))
    expect.contains("no port is set", screen)
    expect.contains("result\ttrue", screen)
  end)

  it("SIGN_PORT stands in", function()
    local peer = Peer.start("tcp", "ack")
    assert.equal("result\ttrue\n", (shell.must("SIGN_PORT=" .. peer.port .. " " .. script)))
    assert.matches("SIGN_PORT is no port.*\tio\n$", (shell.must("SIGN_PORT=ftp://x " .. script)))
  end)
end)
