local core = require "sign.core"
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local function counter(peer, options)
  options = options or {}
  options.port, options.addr = peer.port, options.addr or 1
  return sign.signaltech(options)
end

local function showing(device, value)
  return function()
    return device:show(value or 1)
  end
end

local function behaves()
  it("returns each function's results, in the order given", function()
    local results = sign.parallel {
      showing(counter(Peer.start("tcp", "ack"))),
      function() end,
      showing(sign.dcdigital { port = sign.simulator("dcdigital") }, -1),
      os.clock,
    }
    assert.same({ { true }, {}, "invalid", 4 }, { results[1], results[2], results[3][3], #results })
    assert.same({}, sign.parallel {})
  end)

  it("keeps the order and the gap of signs on one bus", function()
    local peer, actions = Peer.start("pty", "ack"), {}
    for addr = 1, 10 do
      actions[addr] = showing(counter(peer, { addr = addr }))
    end
    sign.parallel(actions)
    local requests, answers = peer:events("rx"), peer:events("tx")
    for addr = 1, 10 do
      assert.equal(addr, requests[addr].bytes:byte(4))
      assert.is_true(addr == 1 or requests[addr].time - answers[addr - 1].time >= 0.015)
    end
  end)

  -- The dead sign's wait ends only when the living one is done and stops its peer.
  local function alongside_dead_sign(wrap)
    local dead, living = Peer.start("tcp"), counter(Peer.start("tcp", "ack"))
    local results = sign.parallel {
      function()
        return wrap(showing(counter(dead, { timeout = 20, retries = 0 })))
      end,
      function()
        local shown = wrap(showing(living)) and wrap(showing(living))
        dead.stop()
        return shown
      end,
    }
    assert.same({ "io", true }, { results[1][3], results[2][1] })
  end

  it("lets a dead sign delay no other", function()
    alongside_dead_sign(function(action)
      return action()
    end)
  end)

  it("does so from inside a user's own coroutine, which never sees a yield", function()
    alongside_dead_sign(function(action)
      return coroutine.wrap(action)()
    end)
  end)

  it("does so under pcall, and where Lua cannot yield", function()
    alongside_dead_sign(function(action)
      local results
      pcall(string.gsub, "x", ".", function()
        results = { action() }
      end)
      return results[1], results[2], results[3]
    end)
  end)

  it("keeps a user's own coroutines working, however many share a bus", function()
    local peer, actions = Peer.start("tcp", "ack"), {}
    for addr = 1, 40 do
      actions[addr] = function()
        local values = coroutine.wrap(function()
          coroutine.yield(counter(peer, { addr = addr, gap = 0 }):show(1))
          coroutine.yield(addr)
        end)
        coroutine.yield("ignored")
        return values(), values()
      end
    end
    for addr, result in ipairs(sign.parallel(actions)) do
      assert.same({ true, addr }, result)
    end
  end)

  it("serves a bus for many callers that cannot yield, and keeps its gap", function()
    local peer, actions, shown = Peer.start("pty", "ack"), {}, 0
    for addr = 1, 60 do
      local device = counter(peer, { addr = addr, gap = 0.002, timeout = 10, wait = 60 })
      actions[addr] = function()
        string.gsub("12", ".", function(digit)
          assert(device:show(tonumber(digit)))
          shown = shown + 1
        end)
      end
    end
    sign.parallel(actions)
    local requests, answers = peer:events("rx"), peer:events("tx")
    assert.same({ 120, 120 }, { shown, #requests })
    for index = 2, 120 do
      assert.is_true(requests[index].time - answers[index - 1].time >= 0.002)
    end
  end)

  it("nests", function()
    local show = showing(counter(Peer.start("tcp", "ack")))
    local function inner()
      return sign.parallel { show, show }
    end
    assert.same({ { { { true }, { true } } }, { true } }, sign.parallel { inner, show })
  end)

  it("stops runners when a function raises, lets the others finish, and raises again", function()
    local device, problem, finished = counter(Peer.start("tcp", "ack")), {}, 0
    local function run()
      sign.schedule():otherwise(1):on(device):run()
      finished = finished + 1
    end
    local actions = {
      run,
      function()
        sign.parallel { run }
      end,
      function()
        device:show(2)
        error(problem)
      end,
      function()
        assert(device:show(3) and device:show(4))
        run()
      end,
    }
    assert.equal(problem, select(2, pcall(sign.parallel, actions)))
    assert.equal(3, finished)
  end)

  it("wakes a runner for an alert from another function", function()
    local simulator, delay = sign.simulator("m500"), showing(counter(Peer.start("tcp", "ack")))
    local runner, seen = sign.schedule():otherwise("calm"):on(sign.m500 { port = simulator }), nil
    sign.parallel {
      function()
        runner:run()
      end,
      function()
        delay()
        runner:alert("FIRE")
        delay()
        seen = simulator:text()
        runner:stop()
      end,
    }
    assert.equal("FIRE", seen)
  end)
end

for _, missing in ipairs { { "open_poller" }, { "open_alarm" }, { "open_poller", "open_alarm" } } do
  describe("sign.parallel on a system with no " .. table.concat(missing, " or "), function()
    before_each(function()
      for _, name in ipairs(missing) do
        local open = core[name]
        core[name] = function() end
        shell.defer(function()
          core[name] = open
        end)
      end
    end)
    after_each(shell.clean_up)
    behaves()
  end)
end

describe("sign.parallel", function()
  after_each(shell.clean_up)
  behaves()

  it("drives 2,000 TCP signs at once, with commands and with runners", function()
    local command = "ulimit -n 4096; exec " .. shell.LUA .. " spec/support/many_signs.lua "
    local ports = assert(shell.start(command .. "serve 2000").read_line())
    assert.equal("4000\ttrue\n", (shell.must(command .. "drive " .. ports)))
  end)

  it("raises on anything but a list of functions", function()
    for _, actions in ipairs { print, { print, 2 }, { one = print } } do
      expect.mistake("must be a", function()
        sign.parallel(actions)
      end)
    end
  end)
end)
