-- The state file, seen from outside. Requests come from a file that the last release wrote, or one
-- of the same form, so that no broker is needed.
local cjson = require "cjson"
local Clock = require "spec.support.fake_clock"
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"

local HOUR = 3600

local function simulated(family, ...)
  local signs = {}
  for index, name in ipairs { ... } do
    local addr = family == "signaltech" and ", addr = 1" or ""
    signs[index] = ('%s = {family = %q, port = "simulator"%s},'):format(name, family, addr)
  end
  return table.concat(signs)
end

local LOT, TIMER = simulated("signaltech", "lot"), simulated("dcdigital", "timer")

local function record(request, at)
  local started = at and ', "at": ' .. at or ""
  return ('{"heard": {}, "requests": [{"request": %s%s}]}'):format(request, started)
end

local function state_of(name, request, at)
  return ('{"version": 1, "signs": {"%s": %s}}'):format(name, record(request, at))
end

describe("the state file", function()
  local path, clock

  before_each(function()
    path = shell.folder() .. "/state"
    clock = nil
  end)

  after_each(shell.clean_up)

  local function options()
    return { flags = "--state " .. path, prefix = clock and clock.prefix }
  end

  local function start(signs)
    return Service.start(signs, options())
  end

  local function assert_refused(status, part)
    local service = Service.launch(LOT, options())
    assert.equal(status, service:await_end())
    expect.contains(part, service:log())
    assert.equal("", (service:history("lot")))
  end

  -- Returns a function that waits until the file has been written again.
  local function watch_file()
    local before = shell.read_file(path)
    return function()
      Peer.await(function()
        return shell.read_file(path) ~= before
      end)
    end
  end

  local function await_pattern(service, name, pattern)
    local found = pcall(Peer.await, function()
      return (select(2, service:history(name)) or ""):find(pattern)
    end)
    assert(found, ("%s does not show %s:\n%s"):format(name, pattern, service:log()))
  end

  it("of the last release opens whole, and again after it is written anew", function()
    local released = shell.read_file("spec/service/released_state.json")
    shell.write_file(path, released)
    clock = Clock.new(cjson.decode(released).signs.down.requests[1].at + 121)
    local signs = LOT
      .. simulated("alpha", "price", "lobby", "hall")
      .. simulated("dcdigital", "down", "up", "clock", "drill")
      .. 'cleared = {family = "signaltech", port = "simulator", addr = 1, schedule = 7}'
    for _ = 1, 2 do
      local service = start(signs)
      for name, text in pairs {
        lot = "23",
        price = "12.5",
        lobby = "{red}Café 1/2",
        hall = "Room {1}",
        cleared = "7",
      } do
        service:await_shown(name, text)
      end
      for name, pattern in pairs { down = "^27:", up = "^02:", drill = "^07:", clock = "^%d+:" } do
        await_pattern(service, name, pattern)
      end
      assert.equal(0, service:stop("TERM"))
      assert.equal(0, service:count("cannot"))
    end
  end)

  it("is refused to a second service, until the first has gone", function()
    shell.write_file(path, state_of("lot", '{"text": 23}'))
    local await_write = watch_file()
    local first = start(LOT)
    assert_refused(1, "another service is using it")
    await_write()
    assert_refused(1, "another service is using it")
    first:stop("KILL")
    start(LOT):await_shown("lot", "23")
  end)

  it("is not kept locked by a program that a function has started", function()
    local pid_file = path .. ".pid"
    local spawn = ("sleep 60 >/dev/null & echo $! >%s"):format(pid_file)
    local keys = "schedule = sign.schedule():otherwise(function() os.execute(%q) return 1 end)"
    local first = start(LOT:gsub("}", ", poll = 600, " .. keys:format(spawn) .. "}"))
    first:await_shown("lot", "1")
    shell.defer(function()
      shell.run("kill " .. shell.read_file(pid_file))
    end)
    first:stop("KILL")
    start(LOT)
  end)

  it("is not overwritten by a service whose folder came late", function()
    local folder = path
    path = folder .. "/state"
    local late = start(TIMER)
    late:await("cannot save the state")
    shell.must("mkdir " .. folder)
    shell.write_file(path, state_of("lot", '{"text": 23}'))
    start(LOT)
    assert.equal(1, late:stop("TERM"))
    expect.contains("another service is using it", late:log())
    expect.contains('"lot"', shell.read_file(path))
  end)

  it("of a newer release is left alone", function()
    local newer = '{"version": 1000, "displays": []}'
    shell.write_file(path, newer)
    assert_refused(2, "a newer release wrote it")
    assert.equal(newer, shell.read_file(path))
    assert.equal("state\n", (shell.must("ls -A " .. path:match("^.*/"))))
  end)

  for _, damaged in ipairs {
    "null",
    "7",
    '{"heard": {}}',
    '{"heard": {}, "requests": [7]}',
    record('{"port": 1}'),
    record('{"countup": 0}', '"noon"'),
    record('{"countup": 0}', "-1e999"),
  } do
    it("keeps the other signs' entries beside " .. damaged, function()
      local text = '{"version": 1, "signs": {"timer": %s, "lot": %s}}'
      text = text:format(damaged, record('{"text": 23}'))
      shell.write_file(path, text)
      local service = start(LOT .. TIMER)
      service:await_shown("lot", "23")
      service:await("for timer: it is damaged")
      assert.equal(text, shell.read_file(path .. ".damaged"))
    end)
  end

  it("makes a stop fail if it cannot be saved", function()
    shell.write_file(path, state_of("lot", '{"text": 23}'))
    shell.must("mkdir " .. path .. ".new")
    local service = start(LOT)
    assert.equal(1, service:stop("TERM"))
    expect.contains("stopped without saving the state", service:log())
  end)

  for _, number in ipairs {
    "123456789012345",
    "-9007199254740991",
    "9007199254740993",
    "12345678901234567890",
    "0.1",
  } do
    it("keeps every digit of " .. number, function()
      local request = '{"markup": "%%s %%s", "args": ["\\\\\\" 1234567890123456789", %s]}'
      shell.write_file(path, state_of("a", request:format(number)))
      for _ = 1, 2 do
        local service = start(simulated("alpha", "a"))
        service:await_shown("a", '\\" 1234567890123456789 ' .. number)
        assert.equal(0, service:stop("TERM"))
      end
    end)
  end

  it("keeps every digit of a fraction", function()
    shell.write_file(path, state_of("a", '{"text": 0.30000000000000004}'))
    assert.equal(0, start(simulated("alpha", "a")):stop("TERM"))
    assert.matches('"text":0%.30000000000000004}', shell.read_file(path))
  end)

  describe("with a 30:00 countdown", function()
    local service

    before_each(function()
      clock = Clock.new()
      shell.write_file(path, state_of("timer", '{"countdown": "30:00"}', os.time() - 1))
      local await_write = watch_file()
      service = start(TIMER)
      await_write()
    end)

    local function restart(pattern)
      service = start(TIMER)
      service:await("timer shows")
      assert.matches(pattern, (service:history("timer")))
    end

    local function pass_until_written(seconds)
      local await_write = watch_file()
      clock:advance(seconds, service)
      await_write()
    end

    for _, step in ipairs { HOUR, -HOUR } do
      for _, signal in ipairs { "TERM", "KILL" } do
        it(("goes on after the clock moves by %d, and SIG%s"):format(step, signal), function()
          clock:set(step, service)
          service:stop(signal)
          clock:advance(300)
          restart("^24:")
        end)
      end

      it(("goes on after the clock moves by %d while it is stopped"):format(step), function()
        service:stop("TERM")
        clock:set(step)
        restart("^29:")
      end)

      it(("goes on after the clock moves by %d, and a power cut"):format(step), function()
        clock:set(step, service)
        pass_until_written(60)
        service:stop("KILL")
        clock:reboot(300)
        restart("^23:")
      end)
    end

    it("stays finished after a power cut and a slow clock", function()
      pass_until_written(1800)
      service:stop("KILL")
      clock:reboot(-HOUR)
      restart("^00:00$")
    end)

    it("never goes back for a slow clock, and counts the time since the boot", function()
      clock:advance(300, service)
      service:stop("TERM")
      clock:reboot(-HOUR)
      clock:advance(120)
      restart("^22:")
    end)

    it("catches up when a slow clock is first set, and only then", function()
      service:stop("TERM")
      clock:reboot(600 - HOUR)
      restart("^29:")
      clock:set(HOUR, service)
      await_pattern(service, "timer", "^19:")
      clock:set(HOUR, service)
      service:stop("TERM")
      restart("^19:")
    end)

    it("catches up when a slow clock is set between two runs", function()
      service:stop("TERM")
      clock:reboot(600 - HOUR)
      restart("^29:")
      service:stop("TERM")
      clock:set(HOUR)
      restart("^19:")
    end)
  end)

  it("ends a timer's alert that a slow clock had brought back", function()
    clock = Clock.new()
    local alert = '{"countdown": 600, "seconds": 600}'
    shell.write_file(path, state_of("timer", alert, os.time() - 1))
    local signs = TIMER:gsub("}", ", schedule = 7}")
    assert.equal(0, start(signs):stop("TERM"))
    clock:reboot(0)
    local service = start(signs)
    await_pattern(service, "timer", "^09:")
    clock:set(HOUR, service)
    service:await_shown("timer", "7")
  end)
end)
