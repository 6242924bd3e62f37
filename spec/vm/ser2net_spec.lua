local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"
local traffic = require "spec.vm.traffic"

local CONFIGURATION = [[
connection: &sign
  accepter: tcp,127.0.0.1,%d
  connector: serialdev(nouucplock),%s,9600n81,local
]]

-- A trial connection would take its one slot.
local function is_listening(number)
  return shell.must("PATH=$PATH:/usr/sbin ss -Hltn src 127.0.0.1:" .. number) ~= ""
end

describe("ser2net as the device server", function()
  local peer, number, port, server

  local function start()
    local file =
      shell.write_file(shell.folder() .. "/ser2net.yaml", CONFIGURATION:format(number, peer.port))
    server = shell.start("PATH=$PATH:/usr/sbin; exec ser2net -n -u -c " .. file)
    Peer.await(function()
      return is_listening(number)
    end)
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

  before_each(function()
    peer, number = Peer.start("pty", "shared_bus"), Peer.free_port()
    port = "tcp://127.0.0.1:" .. number
    start()
  end)
  after_each(shell.clean_up)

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

  it("turns a second client away, until the first has gone", function()
    local script = "d = sign.signaltech{port = port, addr = 58, timeout = 10} "
      .. "print(d:show(23)) io.flush() require('socket').sleep(60)"
    local first = shell.start("exec " .. elsewhere(script))
    assert.equal("true", first.read_line())
    traffic.expect(peer, traffic.SIGNALTECH, function()
      expect.failure("busy", '"Port already in use"', acknowledging({ wait = 0 }):show(1))
      expect.failure("busy", "another client", silent({ wait = 0 }):show(1))
      first.stop()
      Peer.await(function()
        return acknowledging():show(23)
      end)
    end)
  end)

  for name, case in pairs {
    ["an acknowledging sign"] = { acknowledging, traffic.SIGNALTECH, 23 },
    ["a silent sign"] = { silent, traffic.DCDIGITAL, 1234 },
  } do
    local new, packet, value = case[1], case[2], case[3]

    it("delivers each command to " .. name .. " once, without keep_open", function()
      local device = new { keep_open = false }
      traffic.expect(peer, packet:rep(20), function()
        for _ = 1, 20 do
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
      start()
      works()
      server.stop()
      expect.failure("io", "cannot connect", device:show(value))
      start()
      works()
    end)
  end
end)
