local Cable = require "spec.support.cable"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"

local STALLED = 100

-- It logs each new value that it reads, so that a test knows when that is on its way to the queue.
local COUNTER = [[
  s$addr = {family = "signaltech", port = "$port", addr = $addr, timeout = 20,
    follow = {file = "$addr"}, poll = 0.02, $keys
    format = (function(last) return function(n)
      if n ~= last then io.stderr:write("read $addr=" .. n .. "\n") end
      last = n
      return n
    end end)()},
]]

describe("a shared cable in the service", function()
  local cable, service

  after_each(shell.clean_up)

  -- `keys` has more keys for each address. Each sign follows a file, which holds 1.
  local function serve(keys, dead)
    local folder, entries = shell.folder(), {}
    cable = Cable.start("pty")
    cable:set_dead(dead)
    for addr, more in pairs(keys) do
      shell.write_file(folder .. "/" .. addr, "1")
      local fields = { addr = addr, port = cable.port, keys = more }
      table.insert(entries, (COUNTER:gsub("%$(%a+)", fields)))
    end
    service = Service.start(table.concat(entries), { folder = folder })
    for addr in pairs(keys) do
      cable:await(addr .. "=1")
    end
  end

  local function feed(addr, value)
    service:write(addr, value)
    service:await(("read %d=%d\n"):format(addr, value))
  end

  local function take_line()
    cable:stall(STALLED)
    feed(STALLED, 0)
    cable:await("100=0")
  end

  local function history_since_taken()
    return cable:history():match("100=0 (.*)")
  end

  -- Calls the action with 2, 3 and so on, until the condition holds.
  local function feed_until(condition, action)
    local value = 1
    Peer.await(function()
      value = value + 1
      action(value)
      socket.sleep(0.02)
      return condition()
    end)
    return value
  end

  it("lets those who wait go before a retry", function()
    serve({ [1] = "", [2] = "", [9] = "timeout = 0.5,", [STALLED] = "" }, {})
    take_line()
    cable:set_dead { 9 }
    feed(9, 5)
    feed(1, 6)
    feed(2, 7)
    cable:stall(nil)
    service:await("s9: ")
    assert.matches("^9=5 1=6 2=7 9=5 9=5", history_since_taken())
    assert.equal(1, service:count("no answer within 0.5 s"))
  end)

  it("gives a failing sign one attempt, behind the healthy ones", function()
    serve({ [1] = "", [2] = "", [3] = "", [9] = "timeout = 1,", [STALLED] = "" }, { 9 })
    service:await("s9: ")
    take_line()
    socket.sleep(2.5) -- past its back-off, so that it is the first in the queue
    feed(1, 6)
    feed(2, 7)
    cable:stall(nil)
    Peer.await(function()
      return (history_since_taken() or ""):find("9=1")
    end)
    feed(3, 8)
    cable:await("3=8")
    assert.equal("1=6 2=7 9=1 3=8", history_since_taken())
    local attempts = #cable:packets(9)
    local packets = cable:await_packets(9, attempts + 1)
    assert.is_true(packets[attempts + 1].time - packets[attempts].time >= 1 + 2)
  end)

  it("never lets an older value land after a newer one", function()
    serve({ [1] = "", [9] = "timeout = 1,", [STALLED] = "" }, {})
    take_line()
    cable:set_dead { 9 }
    feed(9, 5)
    feed(1, 6)
    cable:stall(nil)
    cable:await("9=5")
    service:write(9, 7)
    cable:set_dead {}
    cable:await("9=7")
    assert.equal(0, service:stop("TERM"))
    assert.matches("^9=1 [9=5 ]+ 9=7$", cable:history(9))
  end)

  for name, action in pairs {
    ["new values come"] = function(value)
      service:write(9, value)
    end,
    ["its file is written again"] = function()
      service:write(9, 1)
    end,
    ["its unchanged file is read"] = function() end,
  } do
    it("keeps a failing sign's back-off while " .. name, function()
      serve({ [9] = "timeout = 0.05, retries = 0," }, { 9 })
      feed_until(function()
        return #cable:packets(9) >= 3
      end, action)
      local packets = cable:packets(9)
      assert.is_true(packets[2].time - packets[1].time >= 1)
      assert.is_true(packets[3].time - packets[2].time >= 2)
    end)
  end

  it("gives a sign that comes back the newest value, and none before it", function()
    serve({ [9] = "timeout = 0.5, retries = 0," }, { 9 })
    cable:await_packets(9, 2)
    feed(9, 5)
    feed(9, 6)
    cable:set_dead {}
    service:await("s9: sending works again")
    local heard = {}
    for _, packet in ipairs(cable:packets(9)) do
      heard[#heard + 1] = packet.is_heard and packet.value or nil
    end
    assert.same({ "6" }, heard)
  end)

  it("finds that a sign is back, though the living keep the line busy", function()
    local keys = { [9] = "timeout = 0.5, retries = 0, wait = 2," }
    for addr = 1, 6 do
      keys[addr] = ""
    end
    serve(keys, { 9 })
    service:await("s9: ")
    cable:set_dead {}
    feed_until(function()
      return service:count("s9: sending works again") > 0
    end, function(value)
      for addr = 1, 6 do
        service:write(addr, value)
      end
    end)
  end)

  it("reports the dead signs, and no living one", function()
    local keys, dead = { [1] = "wait = 4,", [8] = "wait = 4," }, { 2, 3, 4, 5, 6 }
    for _, addr in ipairs(dead) do
      keys[addr] = "timeout = 0.1, wait = 4,"
    end
    serve(keys, dead)
    local last = feed_until(function()
      return #cable:packets(6) >= 4
    end, function(value)
      for addr in pairs(keys) do
        service:write(addr, value)
      end
    end)
    cable:await("1=" .. last)
    cable:await("8=" .. last)
    for _, addr in ipairs(dead) do
      service:await(("s%d: "):format(addr))
    end
    assert.is_nil(service:log():match("s[18]: [^\n]*"))
  end)
end)
