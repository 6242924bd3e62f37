-- The tests of a cable with a dead sign, for each host in which commands overlap.
local assert = require "luassert"
local busted = require "busted"
local Cable = require "spec.support.cable"
local shell = require "spec.support.shell"

local DEAD, STALLED = 9, 100
local PATIENT, HASTY = "timeout = 20, wait = 60", "timeout = 0.3, wait = 60"
local NO_ANSWER = "nil|signaltech 9 on %s: no answer within 0.3 s (3 attempts); "
  .. "check the address, the number of digits, the baud rate and the wiring|timeout"

-- `with_host(body)` calls the body with a new host:
-- - `host.start(code)` returns once the code waits or has ended, with a function that waits for its
--   results, joined with "|". The code has `sign`, and a table `devices` that lasts.
-- - `host.await(condition)` lets the host work meanwhile.
return function(with_host, medium)
  local cable, host

  local function it(name, test)
    busted.it(name, function()
      cable = Cable.start(medium)
      cable:set_dead { DEAD }
      with_host(function(started)
        host = started
        test()
      end)
    end)
  end

  busted.after_each(shell.clean_up)

  -- Commands with the same options share a device.
  local function show(addr, value, options)
    options = options or addr == DEAD and HASTY or PATIENT
    local device = ("sign.signaltech{port = %q, addr = %d, %s}"):format(cable.port, addr, options)
    local code = "local key = %q devices[key] = devices[key] or %s return devices[key]:show(%d)"
    return host.start(code:format(device, device, value))
  end

  local function await_packet(word)
    host.await(function()
      return cable:has_carried(word)
    end)
  end

  -- The line is taken while `enqueue` runs, so its commands are all in the queue before one goes.
  local function line_up(enqueue)
    cable:stall(STALLED)
    local stalled = show(STALLED, 0)
    await_packet("100=0")
    local results = enqueue()
    cable:stall(nil)
    assert.equal("true", stalled())
    return results
  end

  local function codes(results)
    local words = {}
    for index, result in ipairs(results) do
      words[index] = result():match("[^|]*$")
    end
    return table.concat(words, " ")
  end

  local function lined_up_history()
    return cable:history():match("100=0 (.*)")
  end

  local function find_out()
    assert.equal("timeout", codes { show(DEAD, 1) })
  end

  it("gives a lone command all its attempts, however often the sign has failed", function()
    for value = 1, 3 do
      assert.equal(NO_ANSWER:format(cable.port), show(DEAD, value)())
    end
    assert.equal("9=1 9=1 9=1 9=2 9=2 9=2 9=3 9=3 9=3", cable:history())
  end)

  it("lets those who wait go before a retry", function()
    local results = line_up(function()
      return { show(DEAD, 5), show(1, 6), show(2, 7) }
    end)
    assert.equal("true true", codes { results[2], results[3] })
    assert.equal(NO_ANSWER:format(cable.port), results[1]())
    assert.equal("9=5 1=6 2=7 9=5 9=5", lined_up_history())
  end)

  it("reaches a sign with a retry that has queued again", function()
    local results = line_up(function()
      return { show(DEAD, 5, "timeout = 1"), show(1, 6) }
    end)
    await_packet("9=5")
    cable:set_dead {}
    assert.equal("true true", codes(results))
    assert.equal("9=5 1=6 9=5", lined_up_history())
  end)

  it("gives a failing sign one attempt, behind the healthy ones", function()
    find_out()
    local results = line_up(function()
      return { show(DEAD, 5, "timeout = 2"), show(1, 6), show(2, 7) }
    end)
    await_packet("9=5")
    table.insert(results, show(3, 8))
    assert.equal("timeout true true true", codes(results))
    assert.equal("1=6 2=7 9=5 3=8", lined_up_history())
    assert.is_nil(results[1]():find("3 attempts"))
  end)

  it("gives a sign its place back once it has answered", function()
    find_out()
    cable:set_dead {}
    assert.equal("true", show(DEAD, 2, PATIENT)())
    local results = line_up(function()
      return { show(DEAD, 5, PATIENT), show(1, 6) }
    end)
    assert.equal("true true", codes(results))
    assert.equal("9=5 1=6", lined_up_history())
  end)

  it("keeps a living sign from being busy behind dead ones", function()
    cable:set_dead { 5, 6, 7 }
    local results = line_up(function()
      local dead = "timeout = 0.05, retries = 9, wait = 60"
      return { show(5, 1, dead), show(6, 1, dead), show(7, 1, dead), show(1, 6, "wait = 7") }
    end)
    assert.equal("timeout timeout timeout true", codes(results))
    assert.matches("^5=1 6=1 7=1 1=6", lined_up_history())
  end)

  local OLDER = "timeout = 1, wait = 60"

  for name, newer in pairs {
    ["the same device"] = OLDER,
    ["another device"] = PATIENT,
    ["a device that asks for no answer"] = "ack = false, wait = 60",
  } do
    it("never retries an older value after a newer one from " .. name, function()
      local results = line_up(function()
        return { show(DEAD, 5, OLDER), show(1, 6), show(DEAD, 7, newer) }
      end)
      await_packet("9=5")
      cable:set_dead {}
      local older = codes(results):match("^(%a+) true true$")
      assert.matches("^[9=5 ]+ 9=7$", cable:history(DEAD))
      local retry = cable:packets(DEAD)[2]
      assert.equal(retry.value == "5" and "true" or "timeout", older)
    end)

    it("keeps a failing sign's older value before a newer one from " .. name, function()
      find_out()
      cable:set_dead {}
      local results = line_up(function()
        return { show(DEAD, 5, OLDER), show(1, 6), show(DEAD, 7, newer), show(2, 8) }
      end)
      assert.equal("true true true true", codes(results))
      assert.equal("9=1 9=1 9=1 9=5 9=7", cable:history(DEAD))
    end)
  end
end
