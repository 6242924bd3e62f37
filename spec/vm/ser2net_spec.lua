local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local ser2net = require "spec.support.ser2net"
local shell = require "spec.support.shell"
local sign = require "sign"
local signctl = require "spec.support.signctl"
local traffic = require "spec.vm.traffic"

local ACK = expect.bytes "16 16 02 06 03"

local peer, number, port, server

local function start(mode, path)
  server = ser2net(path or peer.port, number, { mode = mode })
end

local function set_up(mode, scheme, sign_end)
  peer, number = sign_end or Peer.start("pty", "shared_bus"), Peer.free_port()
  port = scheme .. "://127.0.0.1:" .. number
  start(mode)
end

local function acknowledging(options)
  options = options or {}
  options.port, options.addr, options.timeout = port, 58, 10
  return sign.signaltech(options)
end

local function silent(options)
  options = options or {}
  options.port, options.group, options.channel = port, "A", "A"
  return sign.dcdigital(options)
end

local function elsewhere(script)
  return shell.lua(("port = %q "):format(port) .. script)
end

local function describe_traffic(mode, scheme)
  before_each(function()
    set_up(mode, scheme)
  end)

  it("carries every family's bytes", function()
    traffic.expect(peer, traffic.EVERY_PACKET, function()
      shell.must(elsewhere(traffic.EVERY_FAMILY))
    end)
  end)

  it("brings an ACK back, and makes none up", function()
    assert.is_true(acknowledging():show(23))
    local absent = sign.signaltech { port = port, addr = 99, timeout = 0.2, retries = 0 }
    expect.failure("timeout", "no answer", absent:show(23))
    assert.is_true(acknowledging():show(23))
  end)

  it("has a second client wait, until the first has gone", function()
    local script = "d = sign.signaltech{port = port, addr = 58, timeout = 10} "
      .. "print(d:show(23)) io.flush() require('socket').sleep(60)"
    local first = shell.start("exec " .. elsewhere(script))
    assert.equal("true", first.read_line())
    traffic.expect(peer, traffic.SIGNALTECH, function()
      expect.failure("busy", '"Port already in use"', acknowledging({ wait = 0 }):show(1))
      expect.failure("busy", "another client", silent({ wait = 0 }):show(1))
      shell.start(("sleep 0.5; kill %s"):format(first.pid))
      assert(acknowledging({ retries = 0 }):show(23))
    end)
  end)

  for name, case in pairs {
    ["an acknowledging sign"] = { acknowledging, traffic.SIGNALTECH, 23 },
    ["a silent sign"] = { silent, traffic.DCDIGITAL, 1234 },
  } do
    local new, packet, value = case[1], case[2], case[3]

    it("delivers each command to " .. name .. " once, without keep_open", function()
      local device = new { keep_open = false }
      traffic.expect(peer, packet:rep(5), function()
        for _ = 1, 5 do
          assert(device:show(value))
        end
      end)
    end)

    it("reaches " .. name .. " after a restart, and is io in between", function()
      local device = new()
      local function works()
        traffic.expect(peer, packet, function()
          assert(device:show(value))
        end)
      end
      works()
      server.stop()
      start(mode)
      works()
      server.stop()
      expect.failure("io", "cannot connect", device:show(value))
      start(mode)
      works()
    end)
  end

  it("carries every byte in both directions", function()
    server.stop()
    set_up(mode, scheme, Peer.start("pty", "mirror"))
    local received = ""
    local device = acknowledging {
      gap = 0,
      trace = function(direction, bytes)
        received = received .. (direction == "rx" and bytes or "")
      end,
    }
    local sent, answers = "", ""
    for byte = 0, 255 do
      local packet = string.char(22, 22, 2, 58, 6, 1, byte, byte, 50, 51, 60, 3)
      assert(device:send(packet))
      sent, answers = sent .. packet, answers .. packet .. ACK
    end
    assert.equal(expect.hex(sent), expect.hex(peer:received(#sent)))
    assert.equal(expect.hex(answers), expect.hex(received:sub(-#answers)))
  end)

  it("is quoted when it has lost its device", function()
    server.stop()
    start(mode, shell.folder() .. "/unplugged")
    expect.failure("io", "Device open failure", silent():show(1))
    expect.failure("io", "Device open failure", acknowledging():show(1))
  end)
end

describe("ser2net", function()
  after_each(shell.clean_up)

  for _, pair in ipairs {
    "tcp tcp",
    "telnet tcp",
    "telnet telnet",
    "rfc2217 tcp",
    "rfc2217 telnet",
    "rfc2217 rfc2217",
  } do
    local mode, scheme = pair:match("(%S+) (%S+)")
    describe(("in %s mode, through %s://,"):format(mode, scheme), function()
      describe_traffic(mode, scheme)
    end)
  end

  for _, pair in ipairs { "tcp telnet", "tcp rfc2217", "telnet rfc2217" } do
    local mode, scheme = pair:match("(%S+) (%S+)")
    it(("in %s mode gets no packet through %s://"):format(mode, scheme), function()
      set_up(mode, scheme)
      expect.contains("use " .. mode .. "://", select(2, silent({ retries = 0 }):show(1234)))
      assert.is_nil(peer:received(0):find("TS"))
    end)
  end

  for _, mode in ipairs { "telnet", "rfc2217" } do
    it("is not believed while it reads nothing: " .. mode, function()
      set_up(mode, mode)
      local device = silent { retries = 0 }
      assert(device:show(1))
      shell.must("kill -STOP " .. server.pid)
      expect.failure("timeout", "did not read the packet", device:show(2))
    end)
  end

  it("sets each device's speed and stop bits over RFC 2217", function()
    set_up("rfc2217", "rfc2217")
    local fast, slow = silent { baud = 19200 }, silent { baud = 1200, mode = "7E2" }
    for _ = 1, 2 do
      assert(fast:show(1))
      assert.matches("speed 19200 .* %-cstopb", shell.must("stty -a -F " .. peer.port))
      assert(slow:show(1))
      assert.matches("speed 1200 .* cstopb", shell.must("stty -a -F " .. peer.port))
    end
  end)

  for _, mode in ipairs { "tcp", "telnet", "rfc2217" } do
    it("has its mode found by signctl probe: " .. mode, function()
      set_up(mode, mode == "tcp" and "telnet" or "tcp")
      local expected = "--port %s://127.0.0.1:%d %s--digits 4 --addr 58\n"
      assert.equal(
        expected:format(mode, number, mode == "rfc2217" and "--baud 9600 " or ""),
        (signctl.must("probe -t signaltech -a 58 -p " .. port))
      )
    end)
  end
end)
