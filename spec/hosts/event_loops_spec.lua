-- Each test runs a recipe from the manual, and then its own code with that recipe's hook in place.
local Peer = require "spec.support.peer"
local recipe = require "spec.support.recipe"
local shell = require "spec.support.shell"

-- Gives both loops one face: `spawn`, `sleep` (the loop's own) and `finish`.
local LOOPS = {
  luv = [[
    local function spawn(action) coroutine.wrap(action)() end
    local function sleep(seconds)
      local thread, timer = coroutine.running(), uv.new_timer()
      timer:start(seconds * 1000, 0, function() timer:close() assert(coroutine.resume(thread)) end)
      coroutine.yield()
    end
    local finish = uv.run
  ]],
  cqueues = [[
    local function spawn(action) loop:wrap(action) end
    local sleep = cqueues.sleep
    local function finish() assert(loop:loop()) end
  ]],
}

-- A hook that missed an event would sit out this timeout, which is longer than a test may take.
local COUNTER = [[
  local function counter(port, options)
    options = options or {}
    options.port, options.addr = port, options.addr or 58
    options.timeout = options.timeout or 50
    return sign.signaltech(options)
  end
]]

local function last_digits(peer, count)
  return (peer:received(count * 12):gsub(".........(.)..", "%1"))
end

for name, face in pairs(LOOPS) do
  for _, medium in ipairs { "pty", "tcp" } do
    local function run(code, ...)
      local first = Peer.start(medium, "ack")
      local script = recipe(name, { ["/dev/ttyUSB0"] = first.port })
        .. (face .. COUNTER .. code:format(...) .. " finish()")
      local output = shell.must(("timeout 30 %s -e %s"):format(shell.LUA, shell.quote(script)))
      assert.equal("3", last_digits(first, 1))
      return output
    end

    describe(("under %s, over %s,"):format(name, medium), function()
      after_each(shell.clean_up)

      it("a dead sign stops neither the loop's timers nor another sign", function()
        local code = [[
          spawn(function() counter(%q):show(1) print("too soon") end)
          spawn(function() sleep(0.25) print(counter(%q):show(2)) os.exit(0) end)
        ]]
        local dead = Peer.start(medium)
        assert.equal("true\n", run(code, dead.port, Peer.start(medium, "echo_ack").port))
        assert.equal("1", last_digits(dead, 1))
      end)

      it("a dead sign times out, and whoever cannot wait for it gets busy", function()
        local code = [[
          local port = %q
          for _, options in ipairs { {timeout = 0.5, retries = 1}, {wait = 0.05} } do
            spawn(function()
              sleep(options.wait and 0.25 or 0)
              print((select(3, counter(port, options):show(1))))
            end)
          end
        ]]
        assert.equal("busy\ntimeout\n", run(code, Peer.start(medium).port))
      end)

      it("two coroutines take turns on one bus, each with its own results", function()
        local code = [[
          for addr = 9, 10 do
            spawn(function()
              for _ = 1, 3 do
                local shown, _, code = counter(%q, {addr = addr, gap = 0.05, retries = 0}):show(1)
                print(addr, shown or code)
              end
            end)
          end
        ]]
        local peer = Peer.start(medium, medium == "tcp" and "one_client" or "ack")
        local output = run(code, peer.port)
        for _, line in ipairs { "9\ttrue\n", medium == "tcp" and "10\tnak\n" or "10\ttrue\n" } do
          assert.equal(3, select(2, output:gsub(line, "")), output)
        end
        assert.matches("10\t.*9\t", output)
        local packets, answers = peer:events("rx"), peer:events("tx")
        for index = 2, 6 do
          assert.is_true(packets[index].time - answers[index - 1].time >= 0.05)
        end
      end)

      it("ports open again and again, under descriptor numbers that are reused", function()
        local code = [[
          for _, port in ipairs { %q, %q } do
            spawn(function()
              local device = counter(port, {keep_open = false, gap = 0})
              for value = 1, 9 do assert(device:show(value)) end
            end)
          end
        ]]
        local one, other = Peer.start(medium, "noisy_ack"), Peer.start(medium, "ack")
        run(code, one.port, other.port)
        assert.same({ "123456789", "123456789" }, { last_digits(one, 9), last_digits(other, 9) })
      end)

      if medium == "tcp" then
        it("a lost connection is made again, and a refused one is reported", function()
          local code = [[
            spawn(function() print(counter(%q):show(1), (select(3, counter(%q):show(1)))) end)
          ]]
          local peer, gone = Peer.start("tcp", "hang_up_once"), Peer.start("tcp")
          gone.stop()
          assert.equal("true\tio\n", run(code, peer.port, gone.port))
          assert.equal(2, #peer:events("accept"))
        end)
      end

      it("sign.parallel lets the loop go on", function()
        local code = [[
          local shown
          spawn(function()
            sign.parallel{
              function() counter(%q):show(1) end,
              function() shown = counter(%q):show(2) end,
            }
          end)
          spawn(function()
            repeat sleep(0.125) until shown
            print(shown)
            os.exit(0)
          end)
        ]]
        assert.equal("true\n", run(code, Peer.start(medium).port, Peer.start(medium, "ack").port))
      end)

      for place, start in pairs {
        ["on its own"] = "runner:run()",
        ["in sign.parallel"] = "sign.parallel{ function() return runner:run() end }[1][1]",
      } do
        it("a runner " .. place .. " is alerted and stopped from another coroutine", function()
          local code = [[
            local sent = 0
            local function trace(direction) sent = sent + (direction == "tx" and 1 or 0) end
            local runner = sign.schedule():otherwise(1):on(counter(%q, {trace = trace}))
            spawn(function() print(%s) end)
            spawn(function()
              repeat sleep(0.125) until sent == 1
              runner:alert(2)
              repeat sleep(0.125) until sent == 2
              runner:stop()
            end)
          ]]
          local peer = Peer.start(medium, "ack")
          assert.equal("true\n", run(code, peer.port, start))
          assert.equal("12", last_digits(peer, 2))
        end)
      end
    end)
  end
end
