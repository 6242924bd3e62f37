local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local Server = require "spec.support.device_server"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

local SCAN = "probe -t signaltech --baud 115200 --gap 0.003 -p "

describe("signctl probe", function()
  after_each(shell.clean_up)

  it("finds each sign on a bus, though they answer late, and changes no display", function()
    local bus = signctl.serve("signaltech", { addrs = "6 58 59 255", delay = 0.01 })
    local found = {}
    for addr in
      signctl.must(SCAN .. bus.port .. " --timeout 0.15"):gmatch("%-%-digits 4 %-%-addr (%d+)\n")
    do
      found[#found + 1] = tonumber(addr)
    end
    table.sort(found)
    assert.same({ 6, 58, 59, 255 }, found)
    assert.equal("", bus.stop())
  end)

  it("finds the number of digits over TCP", function()
    local bus = signctl.serve("signaltech", { where = "tcp://127.0.0.1", addrs = "9", digits = 3 })
    assert.equal(
      "--digits 3 --addr 9\n",
      (signctl.must("probe -t signaltech -a 9 -p " .. bus.port))
    )
  end)

  it("tries low addresses with every setting early, and then finds like signs", function()
    local bus = signctl.serve("signaltech", { addrs = "3 200", digits = 8 })
    local output, trace = signctl.must(SCAN .. bus.port .. " --timeout 0.1 --trace")
    assert.equal("--baud 115200 --digits 8 --addr 3\n--baud 115200 --digits 8 --addr 200\n", output)
    assert.is_true(select(2, trace:gsub("tx ", "")) < 3 * 256)
  end)

  it("shows the time that remains", function()
    for _, words in ipairs { "signaltech", "tricolor --yes --gap 0.1" } do
      local command = "timeout --foreground 3 %sprobe -t %s -p %s"
      local line = command:format(shell.SIGNCTL, words, Peer.start("pty").port)
      assert.matches("%] %d+:%d%d left %-%-", (shell.run(shell.on_terminal(line))))
    end
  end)

  local function probe_through(server, words)
    local log = shell.folder() .. "/log"
    shell.write_file(log, "")
    shell.start(("%sprobe %s >>%s 2>&1; echo ended $? >>%s"):format(shell.SIGNCTL, words, log, log))
    server:serve_until(function()
      return shell.read_file(log):find("ended %d")
    end)
    return shell.read_file(log)
  end

  it("finds a server's RFC 2217, though it does not greet, and the speed through it", function()
    local server = Server.listen { mode = "rfc2217", greeting = "" }
    function server.sign(bytes)
      return server.settings[1] == "\0\0\18\192" and bytes:find("\3$") and "\22\22\2\21\3"
    end
    expect.contains(
      "\n--port " .. server:url() .. " --baud 4800 --digits 4 --addr 7\nended 0",
      probe_through(server, "-t signaltech -a 7 --digits 4 -p " .. server:url("tcp"))
    )
  end)

  it("names the port for a silent sign, and leaves telnet:// as it is", function()
    local words = "-t dcdigital --yes --group A --channel A -p "
    local server = Server.listen { mode = "telnet" }
    local said = probe_through(server, words .. server:url("tcp"))
    expect.contains("Use --port " .. server:url(), said)
    assert.equal("TS10101AA", server.line)
    server = Server.listen { mode = "rfc2217" }
    assert.is_nil(probe_through(server, words .. server:url("telnet")):find("--port", 1, true))
  end)

  it("takes no echo for a sign", function()
    local port = Peer.start("pty", "echo").port
    signctl.fails(1, "no sign answered", SCAN .. port .. " -a 21 --digits 4")
  end)

  it("needs a real port, and consent for a silent sign", function()
    signctl.fails(2, "needs --port", "probe -t signaltech")
    local peer = Peer.start("pty")
    local words = "probe -t dcdigital -p " .. peer.port
    signctl.fails(2, "add --yes", words)
    local output, status = shell.run("echo n | " .. shell.on_terminal(shell.SIGNCTL .. words))
    expect.contains("nothing was sent", output)
    assert.same({ 1, {} }, { status, peer:events("rx") })
    shell.must("echo y | " .. shell.on_terminal(shell.SIGNCTL .. words))
    assert.matches("^TS...96%*%*TS...24%*%*", peer:received(18))
  end)

  it("has a silent sign show its own address", function()
    local board = signctl.serve("m500", { addrs = "17" })
    signctl.must("probe -t m500 --yes --baud 115200 --gap 0 -p " .. board.port)
    assert.equal("addr 17", board.read_line())
    assert.equal("", board.stop())
  end)

  it("has a numeric sign show its group and channel", function()
    local peer = Peer.start("udp")
    signctl.must("probe -t dcdigital --yes --group B --gap 0 -p " .. peer.port)
    assert.matches("^TS.0201BA.*TS.0226BZ$", peer:received(26 * 9))
  end)
end)
