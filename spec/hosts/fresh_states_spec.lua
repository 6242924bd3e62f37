local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local recipe = require "spec.support.recipe"
local shell = require "spec.support.shell"

local BUILD = "cc -std=c11 -g -fsanitize=leak -pthread -Icsrc -o %s spec/support/fresh_states.c "
  .. "$(pkg-config --cflags --libs lua5.3)"

local program

local function host(threads, runs, script)
  local command = "env LUA_CPATH_5_3='build/5.3/?.so' %s %d %d %s"
  return command:format(program, threads, runs, shell.quote(script))
end

local function show(peer, options)
  return ("require('sign').signaltech{port = %q, %s}:show(1)"):format(peer.port, options)
end

-- The addresses, sorted, of packets that came whole and no sooner than the gap after an answer.
local function paced_addresses(peer, gap)
  local addresses, answers = {}, peer:events("tx")
  for index, packet in ipairs(peer:events("rx")) do
    assert.equal(12, #packet.bytes)
    assert.is_true(index == 1 or packet.time - answers[index - 1].time >= gap)
    addresses[index] = packet.bytes:byte(4)
  end
  table.sort(addresses)
  return table.concat(addresses, " ")
end

describe("in a host with a fresh state for each run", function()
  before_each(function()
    program = shell.folder() .. "/fresh_states"
    shell.must(BUILD:format(program))
  end)
  after_each(shell.clean_up)

  it("the recipe for Domoticz shows a change", function()
    local peer = Peer.start("pty", "ack")
    local script = "devicechanged = run == 2 and {['Free spaces'] = '23'} or {} "
      .. recipe("Domoticz", { ["/dev/ttyUSB0"] = peer.port })
    assert.equal("3 ran, 0 left open\n", (shell.must(host(1, 3, script))))
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12))
  end)

  it("10,000 runs leak no memory or descriptor", function()
    local peers, ports = {}, {}
    for index, medium in ipairs { "pty", "pty", "tcp", "udp" } do
      peers[index] = Peer.start(medium, "ack")
      ports[index] = ("%q"):format(peers[index].port)
    end
    local script = ([[
      local port = ({ %s })[run %% 4 + 1]
      local counter = require("sign").signaltech{
        port = port, addr = 58, gap = 0, timeout = 30, wait = 30, retries = 0,
      }
      assert(counter:show(run %% 1000))
      if run %% 100 < 4 then counter:close() end
    ]]):format(table.concat(ports, ", "))
    local process = shell.start("exec " .. host(4, 10000, script) .. " 2>&1")
    assert.equal("10000 ran, 0 left open", process.read_line())
    assert.is_nil(process.read_line()) -- LeakSanitizer's report would follow
    for _, peer in ipairs(peers) do
      assert.equal(2500 * 12, #peer:received(2500 * 12))
    end
  end)

  it("a run that raises in the middle of a schedule leaks nothing", function()
    local script = ([[
      local sign = require "sign"
      local counter = sign.signaltech{port = %q, addr = 58, gap = 0}
      local runner = sign.schedule():otherwise(1):on(counter)
      coroutine.wrap(function() sign.set_wait(coroutine.yield) runner:run() end)()
      error("on purpose")
    ]]):format(Peer.start("pty", "ack").port)
    local output, errors = shell.must(host(1, 20, script))
    assert.equal("0 ran, 0 left open\n", output)
    assert.equal(20, select(2, errors:gsub("on purpose\n", "")))
  end)

  it("one lost byte, or one lost descriptor, is noticed", function()
    local script = "if run == 2 then leak_memory() "
      .. "debug.setmetatable(require('sign.core').open_alarm(), nil) end"
    local output, _, errors = shell.run(host(2, 8, script))
    assert.equal("8 ran, 1 left open\n", output)
    expect.contains("LeakSanitizer: 1 byte(s) leaked", errors)
  end)

  it("overlapping runs take turns on a serial port, and keep the gap", function()
    local peer = Peer.start("pty", "ack")
    local script = "assert(" .. show(peer, "addr = run, gap = 0.1, wait = 60") .. ")"
    assert.equal("9 ran, 0 left open\n", (shell.must(host(4, 9, script))))
    assert.equal("1 2 3 4 5 6 7 8 9", paced_addresses(peer, 0.1))
  end)

  it("so do separate processes", function()
    local peer, processes = Peer.start("pty", "ack"), {}
    for index = 1, 3 do
      local options = ("addr = %d + run, gap = 0.1, wait = 60"):format(index * 10)
      processes[index] = shell.start("exec " .. host(2, 3, "assert(" .. show(peer, options) .. ")"))
    end
    for _, process in ipairs(processes) do
      assert.equal("3 ran, 0 left open", process.read_line())
    end
    assert.equal("11 12 13 21 22 23 31 32 33", paced_addresses(peer, 0.1))
  end)

  it("past `wait`, another run gets busy, and so does another process", function()
    local peer = Peer.start("pty")
    local script = ([[
      local now = require("sign.core").monotonic_time
      local started = now()
      local _, _, code = %s
      print(code, now() - started >= 0.3)
    ]]):format(show(peer, "addr = run, timeout = 50, wait = 0.3"))
    assert.equal("busy\ttrue", shell.start("exec " .. host(2, 2, script)).read_line())
    assert.equal("busy\ttrue\n1 ran, 0 left open\n", (shell.must(host(1, 1, script))))
    assert.equal(12, #peer:received(12))
  end)
end)
