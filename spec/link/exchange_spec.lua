local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local function counter(medium, behaviour, options)
  local peer = Peer.start(medium, behaviour)
  options.port, options.addr = peer.port, options.addr or 58
  return sign.signaltech(options), peer
end

describe("a sign that answers", function()
  after_each(shell.clean_up)

  for _, medium in ipairs { "pty", "tcp", "udp" } do
    it("is timeout when silent over " .. medium .. ", after the retries", function()
      local device, peer = counter(medium, "silent", { timeout = 0.05, retries = 1 })
      expect.failure(
        "timeout",
        "no answer within 0.05 s (2 attempts); check the address",
        device:show(1)
      )
      assert.equal(24, #peer:received(24))
    end)

    it("is nak when it refuses over " .. medium, function()
      local device, peer = counter(medium, "nak", { gap = 0 })
      expect.failure("nak", "(3 attempts)", device:show(1))
      assert.equal(36, #peer:received(36))
    end)

    it("confirms no later command with a late ACK over " .. medium, function()
      local device = counter(medium, "late_ack_once", { timeout = 0.1, retries = 0 })
      expect.failure("timeout", "no answer", device:show(1))
      expect.failure("timeout", "no answer", device:show(2))
    end)
  end

  for behaviour, packets in pairs { nak_once = 2, echo_ack = 1, noisy_ack = 1 } do
    it("is true after " .. behaviour, function()
      local device, peer = counter("pty", behaviour, { timeout = 5 })
      assert.is_true(device:show(1))
      assert.equal(12 * packets, #peer:received(12))
    end)
  end

  for _, addr in ipairs { 6, 21, 58 } do
    for _, behaviour in ipairs { "echo", "slow_echo" } do
      it(("takes no %s for an answer at address %d"):format(behaviour, addr), function()
        local device = counter("pty", behaviour, { addr = addr, timeout = 0.25, retries = 0 })
        expect.failure("timeout", "no answer", device:status("closed"))
      end)
    end
  end

  for _, case in ipairs {
    { 6, "ack" },
    { 6, "echo_ack" },
    { 21, "echo_ack" },
    { 21, "nak", "nak" },
  } do
    it(("tells %s from the request at address %d"):format(case[2], case[1]), function()
      local device = counter("pty", case[2], { addr = case[1], timeout = 0.4, retries = 0 })
      local sent, _, code = device:status("closed")
      assert.equal(case[3] or true, sent or code)
    end)
  end

  for case, first in pairs {
    ["a retry that the first attempt's answer confirmed"] = function(port)
      return sign.signaltech({ port = port, addr = 58, timeout = 0.1, retries = 5 }):show(1)
    end,
    ["raw bytes that ask for two answers"] = function(port)
      local device = sign.signaltech { port = port, addr = 58 }
      return device:show(1) and device:send(device:encode("show", 1):rep(2))
    end,
  } do
    it("leaves no answer over after " .. case, function()
      local absent, peer =
        counter("pty", "slow_ack_for_58", { addr = 99, timeout = 0.3, retries = 0 })
      assert.is_true(first(peer.port))
      expect.failure("timeout", "no answer", absent:show(2))
    end)
  end

  it("takes no late echo of the request before for an answer", function()
    local device, peer = counter("pty", "late_echo", { timeout = 0.2, retries = 0 })
    assert.is_true(sign.signaltech({ port = peer.port, addr = 6, ack = false }):status("closed"))
    expect.failure("timeout", "no answer", device:show(2))
  end)

  it("is timeout on a line that babbles", function()
    expect.failure(
      "timeout",
      "no answer",
      counter("pty", "babble", { timeout = 0.1, retries = 1 }):show(1)
    )
  end)

  it("is not waited for with ack = false", function()
    assert.is_true(counter("pty", "silent", { ack = false }):show(1))
  end)

  it("is waited for after raw bytes only if they ask for an answer", function()
    local device = counter("pty", "nak", { retries = 0 })
    expect.failure(
      "nak",
      "refused",
      device:send(expect.bytes "16 16 02 3A 06 01 00 00 32 33 00 03")
    )
    assert.is_true(device:send("other"))
  end)

  it("is traced", function()
    local seen = {}
    local function trace(direction, bytes)
      seen[#seen + 1] = direction .. " " .. expect.hex(bytes)
    end
    assert.is_true(counter("pty", "noisy_ack", { trace = trace, timeout = 5 }):show(23))
    assert.same({ "tx 16 16 02 3A 06 01 00 00 32 33 3C 03 ", "rx 00 FF 16 16 16 02 06 03 " }, seen)
  end)

  it("is explained on stderr with SIGN_TRACE", function()
    local script = ("sign.signaltech{port = %q, addr = 58}:show(23)"):format(
      Peer.start("pty", "ack").port
    )
    local _, stderr = shell.must("SIGN_TRACE=1 " .. shell.lua(script))
    assert.matches("tx: 16 16 02 3A .*addr 58.*rx: 16 16 02 06 03\n.*command ack", stderr)
    assert.equal("", select(2, shell.must("SIGN_TRACE=0 " .. shell.lua(script))))
  end)
end)
