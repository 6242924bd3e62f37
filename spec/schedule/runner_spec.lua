local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local Peer = require "spec.support.peer"
local runtime = require "sign.runtime"
local shell = require "spec.support.shell"
local sign = require "sign"

local MORNING = os.time { year = 2026, month = 6, day = 1, hour = 7, min = 0 }

describe("a runner", function()
  local clock, log, errors, port

  before_each(function()
    clock, log, errors = fake_clock(MORNING), {}, {}
    port = {}
    function port.write(_, bytes)
      local shown = bytes
        :gsub("^T(.-)%*%*$", "%1")
        :gsub("^\4\a001\27E(%d+).*", "clock %1")
        :gsub("^\4\a001\n01", "")
        :gsub("%c", "")
      log[#log + 1] = not port.down and ("%d %s"):format(math.floor(clock.elapsed), shown) or nil
      return not port.down, "cable out"
    end
  end)
  after_each(shell.clean_up)

  local function start(schedule, options, family)
    options = options or {}
    function options.on_error(message, code)
      errors[#errors + 1] = ("%d %s: %s"):format(math.floor(clock.elapsed), code, message)
    end
    return schedule:on(sign[family or "tricolor"] { port = port, gap = 0, retries = 0 }, options)
  end

  -- As a host with a timer would. Returns how often it was called.
  local function run_until(runner, seconds)
    local steps = 0
    while clock.elapsed < seconds do
      local delay = runner:step()
      clock.elapsed, steps = math.min(seconds, clock.elapsed + delay), steps + 1
      assert(steps < 10000, "it spins")
    end
    return steps
  end

  local function shop()
    return sign.schedule():between("7:20", "7:30", "OPEN"):otherwise("CLOSED")
  end

  it("sends changes and refreshes, and wakes for nothing else", function()
    assert.equal(5, run_until(start(shop()), 3000))
    assert.same({ "0 CLOSED", "900 CLOSED", "1200 OPEN", "1800 CLOSED", "2700 CLOSED" }, log)
  end)

  it("sends only when the bytes change, and blanks where nothing applies", function()
    local schedule = sign.schedule():between("7:00", "7:01", 23):between("7:01", "7:02", "23\n")
    run_until(start(schedule, { refresh = false }), 9000)
    assert.same({ "0 23", "120  " }, log)
  end)

  it("follows the moments that a host gives it", function()
    local runner = start(shop(), { refresh = 3600 })
    local day = MORNING + 86400
    assert.same({ 1200, 1, 600, 3600 }, {
      runner:step(day),
      runner:step(day + 1199),
      runner:step(day + 1200),
      runner:step(day + 1800),
    })
    assert.same({ "0 CLOSED", "0 OPEN", "0 CLOSED" }, log)
  end)

  it("backs off after a failure, and then sends what is right now", function()
    local runner = start(shop())
    port.down = true
    run_until(runner, 1850)
    port.down = false
    run_until(runner, 2000)
    assert.same({ "1863 CLOSED" }, log)
    for index, seconds in ipairs { 0, 1, 3, 7, 15, 31, 63, 123, 183 } do
      assert.matches("^" .. seconds .. " io: .*cable out", errors[index])
    end
  end)

  it("asks a function, lives through its faults, and falls back when it is stale", function()
    local answers = { 12, 12, "raise", "\1", "nothing", true, "raise", 11 }
    local function feed()
      local answer = table.remove(answers, 1) or 11
      assert(answer ~= "raise", "feed is down")
      return answer ~= "nothing" and answer or nil
    end
    run_until(
      start(sign.schedule():otherwise(feed), { poll = 10, stale = 35, fallback = "?" }),
      100
    )
    assert.same({ "0 12", "45 ?", "70 11" }, log)
    assert.matches(
      "20 invalid: .*feed is down\n30 .*U%+0001.*\n40 .*no value\n50 .*not true\n60 ",
      table.concat(errors, "\n")
    )
  end)

  it("logs each trouble once, by the sign's name, and its end", function()
    local script = [[
      local second
      local function write() return second >= 40, "cable out" end
      local function feed() return (second < 10 or second == 70) and 1 or nil, "no\ncount" end
      local device = sign.dcdigital { port = { write = write }, group = "A", gap = 0, retries = 0 }
      local runner = sign.schedule():otherwise(feed):on(device)
      for now = 0, 100 do
        second = now
        runner:step(1e9 + now)
      end]]
    local _, logged = shell.must(shell.lua(script))
    local lines, named = logged:gsub("[%d-]+ [%d:]+ dcdigital A%* on [^:]+: ", "")
    assert.equal(5, named)
    assert.matches(
      "^[^\n]*cable out\nno\\x0Acount\nsending works again\n"
        .. "the function gives a value again\nno\\x0Acount\n$",
      lines
    )
  end)

  it("escapes a function's error for on_error too", function()
    local function feed()
      return nil, "no\ncount\226\128\174"
    end
    start(sign.schedule():otherwise(feed)):step()
    assert.same({ "0 invalid: no\\x0Acount\\xE2\\x80\\xAE" }, errors)
  end)

  it("shows the fallback, or a blank, until a function gives its first value", function()
    run_until(start(sign.schedule():otherwise(error), { stale = 25 }), 60)
    run_until(start(sign.schedule():otherwise(error), { fallback = "?" }), 70)
    assert.same({ "0  ", "60 ?" }, log)
  end)

  it("starts a fallback's countdown when that is shown, and not with the window", function()
    local function feed()
      return clock.elapsed < 100 and 5 or nil
    end
    local options = { stale = 30, fallback = { countdown = 60 } }
    run_until(start(sign.schedule():between("6:00", "9:00", feed), options, "dcdigital"), 200)
    assert.same({ "0 S0:::5", "120 D10100" }, log)
  end)

  it("keeps each function's poll and staleness through a rotation", function()
    local calls = 0
    local function feed()
      calls = calls + 1
      return calls == 1 and 12 or nil
    end
    run_until(start(sign.schedule():rotate({ feed, "B" }, 10), { poll = 40, stale = 50 }), 90)
    assert.equal("0 12,10 B,20 12,30 B,40 12,50 B,60  ,70 B,80  ", table.concat(log, ","))
    assert.equal(3, calls)
  end)

  it("ends a window on time when the function that follows it fails", function()
    local schedule = sign.schedule():between("7:00", "7:01", "OPEN"):otherwise(error)
    run_until(start(schedule, { stale = false, fallback = "?" }), 90)
    assert.same({ "0 OPEN", "60 ?" }, log)
  end)

  it("sends nothing for a window that ended while its function was slow", function()
    local function slow()
      clock.elapsed = clock.elapsed + 90
      return "late"
    end
    run_until(start(sign.schedule():between("7:00", "7:01", slow):otherwise("CLOSED")), 100)
    assert.same({ "90 CLOSED" }, log)
  end)

  it("does not spin when on_error raises an alert", function()
    local runner
    port.down = true
    runner = shop():on(sign.tricolor { port = port, gap = 0, retries = 0 }, {
      on_error = function()
        runner:alert("trouble", { seconds = 5 })
      end,
    })
    assert.is_true(run_until(runner, 100) <= 200)
  end)

  it("keeps following a schedule that a function gave before it failed", function()
    local function feed()
      return clock.elapsed == 0 and shop() or nil
    end
    run_until(start(sign.schedule():otherwise(feed), { stale = 1500, refresh = false }), 1600)
    assert.same({ "0 CLOSED", "1200 OPEN", "1500  " }, log)
  end)

  it("follows a schedule that a function gives", function()
    run_until(start(sign.schedule():otherwise(shop), { poll = 7000, refresh = false }), 2000)
    assert.same({ "0 CLOSED", "1200 OPEN", "1800 CLOSED" }, log)
  end)

  it("lets alerts interrupt by priority, and be cancelled", function()
    local runner = start(shop(), { refresh = false })
    run_until(runner, 10)
    local standing = runner:alert("lift out")
    run_until(runner, 20)
    runner:alert("FIRE", { seconds = 30, priority = 9 })
    runner:alert("masked", { seconds = 40, priority = 1 })
    run_until(runner, 1300)
    standing:cancel()
    run_until(runner, 1400)
    assert.same(
      { "0 CLOSED", "10 lift out", "20 FIRE", "50 masked", "60 lift out", "1300 OPEN" },
      log
    )
    expect.failure("invalid", "U+0001", runner:alert("\1"))
    expect.failure("invalid", "bad markup", runner:alert(sign.markup("<red")))
  end)

  it("sets the sign's clock at the start, daily, and when the computer's is set", function()
    local runner = start(sign.schedule():otherwise("x"), { sync_clock = true, refresh = false })
    run_until(runner, 86400 + 60)
    clock.wall_start = clock.wall_start - 3600
    run_until(runner, 86400 + 120)
    assert.same({ "0 clock 070000", "0 x", "86400 clock 070000", "86460 clock 060100" }, log)
  end)

  it("sets the sign's clock when daylight saving starts", function()
    local script = [[
      local function write(_, bytes) return io.write(bytes:match("E(%d+)") or "show", " ") end
      local device = sign.tricolor{ port = { write = write }, gap = 0 }
      local runner = sign.schedule():on(device, { sync_clock = true, refresh = false })
      runner:step(1774742400 + runner:step(1774742400))]]
    assert.equal("010000 show 030000 ", (shell.must("TZ=Europe/Berlin " .. shell.lua(script))))
  end)

  it("keeps its durations when the wall clock jumps either way", function()
    for _, jump in ipairs { -86400 * 365, 86400 * 365 } do
      local from, runner = clock.elapsed, start(sign.schedule():otherwise("x"))
      log = {}
      runner:alert("alert", { seconds = 30 })
      run_until(runner, from + 10)
      clock.wall_start = clock.wall_start + jump
      run_until(runner, from + 1000)
      assert.same(
        { ("%d alert"):format(from), ("%d x"):format(from + 30), ("%d x"):format(from + 930) },
        log
      )
    end
  end)

  describe("on dcdigital", function()
    it("sends the time that remains, and starts each round anew", function()
      local rounds = sign.schedule():rotate({ { countdown = "3:00" } }, 200)
      run_until(
        start(sign.schedule():between("6:59", "7:07", rounds), { refresh = 150 }, "dcdigital"),
        500
      )
      assert.same({ "0 D10200", "140 D10300", "290 D10030", "340 D10300", "420 S0::::" }, log)
    end)

    it("sends what a count-up has reached, within its hour", function()
      local schedule = sign.schedule():between("6:59", "9:00", { countup = "0:30" })
      run_until(start(schedule, { refresh = 1800 }, "dcdigital"), 4000)
      assert.same({ "0 U10130", "1800 U13130", "3600 U10130" }, log)
    end)

    it("keeps an alert's countdown, and its clock, right when the wall clock jumps", function()
      local runner = start(sign.schedule():otherwise({ clock = true }), {}, "dcdigital")
      runner:alert({ countdown = "10:00" }, { seconds = 120 })
      for _, seconds in ipairs { 60, 180 } do
        run_until(runner, seconds)
        clock.wall_start = clock.wall_start - 3600
      end
      run_until(runner, 200)
      assert.same({ "0 D11000", "60 D10900", "120 C20602", "180 C20503" }, log)
    end)

    it("sets its clock on the minute, and only while it shows the clock", function()
      clock.elapsed = 20
      local schedule = sign.schedule():between("7:00", "7:20", { clock = true }):otherwise(5)
      local runner = start(schedule, { sync_clock = true }, "dcdigital")
      run_until(runner, 1300)
      clock.wall_start = clock.wall_start + 600
      run_until(runner, 1400)
      assert.same({ "20 C20700", "60 C20701", "960 C20716", "1200 S0:::5" }, log)
    end)
  end)

  it("runs until it is stopped", function()
    local runner
    local function stop()
      runner:stop()
      return "bye"
    end
    runner = start(shop():between("7:25", "8:00", stop))
    assert.is_true(runner:run())
    assert.same({ "0 CLOSED", "900 CLOSED", "1200 OPEN", "1500 bye" }, log)
  end)

  it("wakes from its sleep for an alert", function()
    shell.clean_up()
    local runner, real_wait = start(sign.schedule():otherwise("x")), runtime.wait
    finally(function()
      runtime.wait = real_wait
    end)
    function runtime.wait(...)
      runner[#log == 1 and "alert" or "stop"](runner, "now")
      return real_wait(math.min(..., 20), select(2, ...)) or error("it slept on")
    end
    runner:run()
    assert.same({ "0 x", "0 now" }, log)
  end)

  it("raises at once on what the sign can never show, and on bad options", function()
    for part, call in pairs {
      ["needs 5 digits"] = { 12345 },
      ["one that this sign takes"] = { { clock = true } },
      ["signaltech has none"] = { 1, { sync_clock = true } },
      ["poll must be more than 0"] = { 1, { poll = 0 } },
      ['did you mean "refresh"'] = { 1, { refesh = 1 } },
      ["cannot hold a function"] = { 1, { fallback = print } },
    } do
      expect.mistake(part, function()
        sign.schedule():between("3:00", "4:00", call[1]):on(sign.signaltech { addr = 1 }, call[2])
      end)
    end
  end)
end)

describe("Ctrl-C", function()
  after_each(shell.clean_up)

  for place, call in pairs {
    ["in its sleep"] = "run(1)",
    ["in a function"] = "run(function() if asked then ready() "
      .. "while true do os.time() end end asked = 1 return 1 end)",
    ["in parallel"] = "sign.parallel{ function() run(1) end }",
  } do
    it("ends run() " .. place .. ", and is not reported", function()
      local peer = Peer.start("udp")
      local script = ([[
        if jit then jit.off() end
        function ready() print("ready") io.flush() end
        function run(value)
          local device = sign.dcdigital{ port = %q, trace = value == 1 and ready or nil }
          sign.schedule():otherwise(value):on(device, { poll = 0.01, on_error = print }):run()
        end
        print(pcall(function() %s end))]]):format(peer.port, call)
      local process = shell.start("exec " .. shell.lua(script))
      assert.equal("ready", process.read_line())
      peer:received(9)
      assert.matches("^false\t[^\n]*interrupted!\n$", process.stop("INT"))
    end)
  end
end)
