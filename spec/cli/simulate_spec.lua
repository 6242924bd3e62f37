local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local sign = require "sign"
local socket = require "socket"

local SIMULATE = shell.LUA .. " lua/signctl.lua simulate "

describe("signctl simulate", function()
  after_each(shell.clean_up)

  for flag, address in pairs {
    [""] = "^tcp://127%.0%.0%.1:%d+$",
    ["--listen udp://:0"] = "^udp://127%.0%.0%.1:%d+$",
    ["--listen 'tcp://[::1]'"] = "^tcp://%[::1%]:%d+$",
    ["--listen pty"] = "^/dev/",
  } do
    it("prints its address, and is a sign there, with: " .. flag, function()
      local process = shell.start("exec " .. SIMULATE .. "-t signaltech -a 58 " .. flag)
      local port = process.read_line()
      assert.matches(address, port)
      for value = 1, 2 do
        assert.is_true(sign.signaltech({ port = port, addr = 58, keep_open = false }):show(value))
        assert.equal("| " .. value, process.read_line())
      end
      local stranger = sign.signaltech { port = port, addr = 59, timeout = 0.05, retries = 0 }
      expect.failure("timeout", "no answer", stranger:show(3))
    end)
  end

  for _, family in ipairs { "signaltech", "tricolor", "m500" } do
    it("is a bus with a " .. family .. " at each address", function()
      local process = shell.start(("exec %s-t %s -a 1,2,3"):format(SIMULATE, family))
      local port = process.read_line()
      for _, addr in ipairs { 3, 1, 2 } do
        assert.is_true(sign[family]({ port = port, addr = addr, gap = 0 }):show(addr * 11))
        assert.equal(family .. " " .. addr, process.read_line())
        assert.equal("| " .. addr * 11, process.read_line())
      end
    end)
  end

  it("ends with the cause when it runs out of descriptors", function()
    -- The leak sanitizer needs a descriptor too, and hangs without one.
    local limit = "ulimit -n 40; ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 "
    local process = shell.start(limit .. "exec " .. SIMULATE .. "-t m500 2>&1")
    local number, clients = process.read_line():match("%d+$"), {}
    for index = 1, 40 do
      clients[index] = socket.connect("127.0.0.1", number)
    end
    expect.contains("raise the limit with ulimit -n", process.read_line())
    assert.is_userdata(clients[1])
  end)

  it("says why it cannot listen", function()
    local taken = shell.start("exec " .. SIMULATE .. "-t m500").read_line()
    for where, expected in pairs { [taken] = 1, ["ftp://x"] = 2 } do
      local _, status, stderr = shell.run(SIMULATE .. "-t m500 --listen " .. where)
      assert.equal(expected, status)
      expect.contains(where, stderr)
    end
  end)
end)
