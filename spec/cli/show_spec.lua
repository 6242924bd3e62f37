local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local Follower = require "signctl.cli.follower"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"
local signctl = require "spec.support.signctl"

local FOLLOW = "show -t signaltech -a 58 - -p "

-- A running command, whose messages and exit status can be waited for.
local function follow(port)
  local log = shell.write_file(shell.folder() .. "/log", "")
  local command = "timeout 30 %s%s%s 2>%s; echo status $? >>%s"
  local pipe = assert(io.popen(command:format(shell.SIGNCTL, FOLLOW, port, log, log), "w"))
  local session = {}
  function session.type(line)
    pipe:write(line, "\n")
    pipe:flush()
  end
  function session.await(part)
    Peer.await(function()
      return shell.read_file(log):find(part, 1, true)
    end)
  end
  function session.finish()
    return io.type(pipe) == "file" and pipe:close()
  end
  shell.defer(session.finish)
  return session
end

describe("signctl show -", function()
  after_each(shell.clean_up)

  it("sends only changes, and carries on after a bad line", function()
    local peer = Peer.start("pty", "ack")
    local session = follow(peer.port)
    session.type("23")
    peer:received(12)
    session.type(" 23\r\n\nnonsense")
    session.await("line 4: ")
    session.type("24")
    session.finish()
    session.await("status 2")
    expect.packet(
      "16 16 02 3A 06 01 00 00 32 33 3C 03 16 16 02 3A 06 01 00 00 32 34 3B 03",
      peer:received(24)
    )
  end)

  it("jumps to the last line, which needs no line end", function()
    local peer = Peer.start("tcp", "ack")
    local input = shell.must("seq 9998") .. "23"
    assert.same({ "", 0, "" }, { signctl.run(FOLLOW .. peer.port, input) })
    assert.is_true(#peer:received(12) < 100 * 12)
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12):sub(-12))
  end)

  it("delivers the waiting line once a lost port is back", function()
    local link, counter = shell.folder() .. "/port", signctl.serve("signaltech", {})
    local session = follow(link)
    session.type("7")
    session.await(link)
    shell.must(("ln -s %s %s"):format(counter.port, link))
    session.await("working again")
    assert.equal("7", counter.read_line())
    session.finish()
    session.await("status 0")
  end)

  it("ends with 1 if the last line cannot be delivered", function()
    signctl.fails(1, "/no/such/port", FOLLOW .. "/no/such/port", "1\n")
  end)

  it("makes its last attempt soon, however long the next retry is off", function()
    local link, counter = shell.folder() .. "/port", signctl.serve("signaltech", {})
    local session = follow(link)
    session.type("7")
    session.await(link)
    shell.must(("ln -s %s %s"):format(counter.port, link))
    session.finish()
    session.await("status 0")
    assert.equal("7", counter.read_line())
  end)

  it("with --refresh sends the value again", function()
    local peer = Peer.start("pty", "ack")
    follow(peer.port .. " --refresh 50ms").type("23")
    local bytes = peer:received(36)
    assert.equal(bytes:sub(1, 12):rep(3), bytes:sub(1, 36))
  end)

  it("with --stale blanks the sign until the next good line", function()
    local counter = signctl.serve("signaltech", {})
    local session = follow(counter.port .. " --stale 0.1")
    for _ = 1, 2 do
      session.type("7")
      assert.equal("7", counter.read_line())
      assert.equal("", counter.read_line())
    end
  end)

  it("blanks nothing before the first line or at the end", function()
    local command = "(sleep 0.2; printf '%s') | " .. shell.SIGNCTL .. FOLLOW .. "preview --stale %s"
    assert.same({ "", 0, "" }, { shell.run(command:format("", 0.01)) })
    assert.same({ "", 0, "signaltech 58\n| 7\n" }, { shell.run(command:format("7", 0.01)) })
  end)

  it("counts a repeated line as fresh, and a bad one not", function()
    local clock, simulator = fake_clock(), sign.simulator("signaltech")
    local follower = Follower.new(sign.signaltech { port = simulator, addr = 58 }, { stale = 10 })
    local shown = {}
    for index, line in ipairs { "7", "7", "nonsense", "nonsense" } do
      follower:offer(line)
      follower:step()
      shown[index], clock.elapsed = simulator:text(), clock.elapsed + 6
    end
    assert.same({ "7", "7", "7", "" }, shown)
  end)

  it("with --slot and --stale blanks that slot, and no other", function()
    local words = "show -t m500 -p preview --gap 0 --trace --slot 42 --stale 0.1 -"
    local log = shell.write_file(shell.folder() .. "/log", "")
    local feed = "echo Hi; until [ $(grep -c ' 01 34 32 ' %s) = 2 ]; do sleep 0.05; done"
    local pipeline = ("timeout 30 sh -c %s | %s%s 2>%s"):format(
      shell.quote(feed:format(log)),
      shell.SIGNCTL,
      words,
      log
    )
    shell.must(pipeline)
    assert.equal(2, select(2, shell.read_file(log):gsub(" 01 34 32 ", "")))
  end)

  it("refuses a wrong --refresh or --stale", function()
    signctl.fails(2, "--stale takes a duration", FOLLOW .. "preview --stale soon", "")
    signctl.fails(2, "--refresh takes a duration above 0", FOLLOW .. "preview --refresh 0", "")
    signctl.fails(2, "need - for standard input", "show -t m500 -p preview --stale 5 Hi")
  end)

  it("refuses a line that is too long, and reads UTF-16 markup", function()
    local board = signctl.serve("m500", {})
    local input = (("x"):rep(70000) .. "\r\n<red>Hi\r\n"):gsub(".", "%0\0")
    local words = "show -t m500 -a 1 --gap 0 --markup - -p " .. board.port
    signctl.fails(2, "line 1: it is longer than", words, input)
    assert.equal("Hi", board.read_line())
  end)
end)
