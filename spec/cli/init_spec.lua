local expect = require "spec.support.expect"
local fake_ports = require "spec.support.fake_ports"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"
local signctl = require "spec.support.signctl"

describe("signctl", function()
  after_each(shell.clean_up)

  it("has a version", function()
    assert.equal("signctl " .. sign._VERSION .. "\n", (signctl.must("--version")))
  end)

  it("completes flags in bash", function()
    local script = signctl.must("completion bash")
      .. '\nCOMP_WORDS=(signctl show --mark) COMP_CWORD=2; _signctl; echo "${COMPREPLY[@]}"'
    assert.equal("--markup\n", (shell.must("bash -c " .. shell.quote(script))))
  end)

  for words, part in pairs {
    ["shw"] = "Did you mean 'show'",
    ["show 1"] = "missing option '-t'",
    ["show -t m500"] = "the text, --file, --image, or -",
    ["show -t signaltech 1"] = "signaltech needs --addr",
    ["show -t signaltech -a 256 1"] = "from 0 to 255, not 256",
    ["show -t signaltech -a 1 12345"] = "needs 5 digits",
    ["show -t m500 --digits 3 hi"] = "m500 has no option --digits",
    ["show -t m500 --markup '<redd>'"] = "column 1",
    ["show -t m500 --file /no/such/file"] = "cannot read /no/such/file",
    ["show -t m500 --file /dev/zero"] = "is longer than",
    ["show -t m500 '--\27[2J' hi"] = "--\\x1B[2J",
    ["show -t m500 '--a\nb' hi"] = "'--a\\x0Ab'\nFor usage",
    ["show -t m500 --file 'a\nb'"] = "cannot read a\\x0Ab: ",
    ["preview -t m500 'a\n\194\155\226\128\174'"] = "a\\x0A\\xC2\\x9B\\xE2\\x80\\xAE: ",
    ["-3"] = "unknown command '-3'",
    ["clear -t m500 --gap -1"] = '--gap takes a duration such as 90, 1:30 or 5m, not "-1"',
    ["clear -t m500 --wait soon"] = "--wait takes a duration",
    ["show -t m500 -a -1 Hi"] = "not -1",
    ["show -t m500 --slot 100 -"] = "from 1 to 99, not 100",
    ["show -t tricolor --slot 2 Hi"] = "tricolor signs have no stored messages",
    ["simulate -t signaltech -a 1,2,1"] = "both have the address 1",
    ["timer -t dcdigital intervals --work 40"] = "takes --work and --rounds",
    ["timer -t dcdigital up --rounds 8"] = "go with timer intervals",
    ["clock -t signaltech -a 1"] = "have no clock",
    ["clock -t m500 25:00"] = "a time of day",
    ["timer -t m500 up"] = "have no timer",
    ["timer -t dcdigital down"] = "needs a duration",
    ["timer -t dcdigital pause"] = "needs down or up",
    ["timer -t dcdigital pause up --hold"] = "--hold goes with",
  } do
    it("ends with 2 for " .. words:gsub("[^ -~]", "?"), function()
      signctl.fails(2, part, words)
    end)
  end

  it("seeks no likeness to a huge name", function()
    for _, start in ipairs { "", "show --" } do
      signctl.fails(2, "unknown command or option", start .. ("a"):rep(100000))
    end
  end)

  it("ends with 1 when the port or the sign fails", function()
    signctl.fails(1, "/no/such/port", "clear -t m500 -p /no/such/port")
    signctl.fails(1, "refused", "clear -t signaltech -a 1 -p " .. Peer.start("tcp", "nak").port)
  end)

  for words, packet in pairs {
    ["show -t signaltech -a 58 23"] = "16 16 02 3A 06 01 00 00 32 33 3C 03",
    ["show -t signaltech -a 0x3A --no-ack 23"] = "16 16 02 3A 06 00 00 00 32 33 3D 03",
    ["clock -t dcdigital 8am"] = "'TC20800**'",
    ["clock -t dcdigital --hours 12 --group A --channel B 12:34 pm"] = "'TC01234AB'",
    ["timer -t dcdigital --group B --channel A up"] = "'TU10000BA'",
    ["timer -t dcdigital --group A down 12:34 --hold"] = "'TD01234A*'",
    ["timer -t dcdigital down 1m30s --timeout 2s --wait 1:00 --gap 20ms"] = "'TD10130**'",
    ["timer -t dcdigital --channel A down 4800"] = "'TD18000*A'",
  } do
    it("sends " .. words, function()
      local peer = Peer.start("pty", "ack")
      signctl.must(words .. " -p " .. peer.port)
      expect.packet(packet, peer:received(#expect.bytes(packet)))
    end)
  end

  it("shows a markup file, takes a list of addresses, and clears", function()
    local board = signctl.serve("m500", { addrs = "2" })
    local file = shell.write_file(shell.folder() .. "/layout", "\239\187\191<red>SALE\r\n")
    signctl.must(("show -t m500 -a 1,2 --gap 0 -p %s --markup --file %s"):format(board.port, file))
    assert.equal("SALE", board.read_line())
    signctl.must("clear -t m500 -a 2 --gap 0 -p " .. board.port)
    assert.equal("", board.read_line())
  end)

  it("counts down each interval", function()
    local peer = Peer.start("pty")
    signctl.must("timer -t dcdigital intervals --work 3 --rest 2s --rounds 2 -p " .. peer.port)
    assert.matches("^TD10003%*%*TD1000[12]%*%*TD1000[123]%*%*$", peer:received(27))
  end)

  it("takes a negative number for a value, wherever it stands", function()
    for words, shown in pairs {
      ["-3.5"] = "-3.5",
      ["-.5 --gap 0"] = "-.5",
      ["from -3 to -1"] = "from -3 to -1",
      ["-- -3"] = "-3",
    } do
      local _, errors = signctl.must("show -t m500 -p preview " .. words)
      assert.equal("m500\n| " .. shown .. "\n", errors)
    end
  end)

  it("blanks the sign for an empty file, and says so", function()
    local file = shell.write_file(shell.folder() .. "/empty", "\239\187\191\r\n")
    local _, errors = signctl.must("show -t m500 -p preview --file " .. file)
    assert.equal(("m500\n| \nsignctl: %s is empty, so the sign is blank\n"):format(file), errors)
    expect.contains(file .. " is empty", signctl.must("preview -t m500 " .. file))
  end)

  it("reads a file's value as it does a line of a pipe", function()
    for _, command in ipairs { "show -p preview --file -", "preview -" } do
      local words = command .. " -t signaltech -a 1"
      local output, _, errors = signctl.run(words, "1e3 \n")
      expect.contains("| 1000\n", output .. errors)
      signctl.fails(2, "there is no value", words, "nan\n")
    end
  end)

  it("puts no program's source on the sign", function()
    for name, text in pairs { ["x.LUA"] = "return 1", x = "#!/usr/bin/env lua5.4\nreturn 1" } do
      local file = shell.write_file(shell.folder() .. "/" .. name, text)
      signctl.fails(2, "is a Lua program", "show -t m500 -p preview --file " .. file)
    end
  end)

  it("writes to the M500's file that --slot names, from a pipe too", function()
    for _, text in ipairs { "Hi", "-" } do
      local words = "show -t m500 -p preview --trace --slot 42 " .. text
      local _, status, errors = signctl.run(words, "Hi\n")
      assert.equal(0, status, errors)
      expect.contains(" 01 34 32 ", errors)
    end
  end)

  it("shows progress on a terminal only", function()
    local words = "show -t tricolor --baud 300 -p "
      .. Peer.start("pty").port
      .. " "
      .. ("x"):rep(40)
    assert.matches(
      "%[#+%.*%] sending %d+ bytes",
      (shell.must(shell.on_terminal(shell.SIGNCTL .. words)))
    )
    assert.same({ "", "" }, { signctl.must(words) })
  end)

  it("ends in silence with 130 on Ctrl-C", function()
    local peer = Peer.start("pty")
    local inner = "echo $$; exec %sshow -t signaltech -a 1 --timeout 30 -p %s 1 2>&1"
    local process =
      shell.start("sh -c " .. shell.quote(inner:format(shell.SIGNCTL, peer.port)) .. "; echo $?")
    local pid = process.read_line()
    peer:received(12)
    shell.must("kill -INT " .. pid)
    assert.equal("130", process.read_line())
  end)

  it("ends with 130 on Ctrl-C while it draws progress, and takes the line away", function()
    local peer = Peer.start("pty")
    local pid_file = shell.folder() .. "/pid"
    local inner = "echo $$ >%s; exec %sshow -t signaltech -a 1 --timeout 30 -p %s 1"
    local command = shell.on_terminal(inner:format(pid_file, shell.SIGNCTL, peer.port))
    local screen = shell.write_file(shell.folder() .. "/screen", "")
    local process = shell.start(("%s >%s </dev/null; echo $?"):format(command, screen))
    Peer.await(function()
      return shell.read_file(screen):find("waiting for the port")
    end)
    shell.must("kill -INT " .. shell.read_file(pid_file))
    assert.equal("130", process.read_line())
    assert.matches("s%)\r +\r$", shell.read_file(screen))
  end)

  it("stops drawing progress when the command fails", function()
    local command = "timeout --foreground 30 %sprobe -t m500 --yes -p /no/such/port"
    local output, status = shell.run(shell.on_terminal(command:format(shell.SIGNCTL)))
    expect.contains("/no/such/port", output)
    assert.equal(1, status)
  end)

  it("lists the serial ports", function()
    local output = shell.must(fake_ports() .. shell.SIGNCTL .. "ports")
    assert.equal("/dev/ttyFAKE0  usb  0403:6001  FTDI  FT232R USB UART  A50285BI\n", output)
  end)
end)
