local core = require "sign.core"
local expect = require "spec.support.expect"
local namespace = require "spec.support.namespace"
local Peer = require "spec.support.peer"
local random = require "spec.support.random"
local runtime = require "sign.runtime"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local sign = require "sign"

local OLD, NEW = "127.0.0.2", "127.0.0.3"
local AT_OLD, AT_NEW = "sign.test " .. OLD, "sign.test " .. NEW
local NO_ANSWER = "no answer in time from the name server"

local function peer_at(host, medium)
  return Peer.start(medium, "silent", 4001, { prefix = "", host = host })
end

local function clock_on(medium, options)
  options = options or {}
  options.port, options.gap = medium .. "://sign.test:4001", 0
  return sign.dcdigital(options)
end

-- Moves the library's clock on. The process ends with the test.
local function skip(seconds)
  local now = runtime.now
  function runtime.now()
    return now() + seconds
  end
end

local function await_end_of_look_ups()
  Peer.await(function()
    return shell.read_file("/proc/self/status"):find("Threads:%s+1\n")
  end)
end

describe("a host's name", function()
  after_each(shell.clean_up)

  namespace.it("that is unknown is an error that says so, until it is known", function()
    local names, device = namespace.name_server(""), clock_on("udp")
    expect.failure("io", "udp://sign.test:4001: cannot look up the host: Name", device:show(1))
    local peer = peer_at(OLD, "udp")
    names.set(AT_OLD)
    assert.is_true(device:show(2))
    assert.equal("TS0:::2**", peer:received(9))
  end)

  namespace.it("holds up no other function while it is looked up", function()
    local names, other = namespace.name_server("hold"), Peer.start("tcp", "ack")
    local peer = peer_at(OLD, "tcp")
    local results = sign.parallel {
      function()
        return clock_on("tcp", { timeout = 20, retries = 0 }):show(1)
      end,
      function()
        assert(sign.signaltech({ port = other.port, addr = 1 }):show(1))
        names.set(AT_OLD)
      end,
    }
    assert.same({ true }, results[1])
    assert.equal("TS0:::1**", peer:received(9))
  end)

  namespace.it("of a sign or a broker holds up no other sign of the service", function()
    local names, peer = namespace.name_server("hold"), peer_at(OLD, "tcp")
    local service = Service.start(
      [[a = {family = "dcdigital", port = "tcp://sign.test:4001", timeout = 60, schedule = 1},
      b = {family = "m500", port = "simulator", schedule = sign.schedule():rotate({"x", "y"}, 1)}]],
      { flags = "--site north --mqtt mqtt://broker.test" }
    )
    Peer.await(function()
      return names.question_count() >= 2
    end)
    service:await("b shows", service:count("b shows") + 3)
    assert.same({}, peer:events("accept"))
    names.set(AT_OLD)
    assert.equal("TS0:::1**", peer:received(9))
    service:await("mqtt://broker.test:1883: cannot look up the host")
    assert.equal(0, service:stop("TERM"))
  end)

  namespace.it("is a timeout if the name server is slow, and is asked for once", function()
    local names, started = namespace.name_server("hold"), core.monotonic_time()
    local peer, device = peer_at(OLD, "udp"), clock_on("udp", { timeout = 0.2 })
    expect.failure("timeout", NO_ANSWER .. " (3 attempts)", device:show(1))
    assert.near(10.6, core.monotonic_time() - started, 10) -- the system would wait for a minute
    skip(20)
    expect.failure("timeout", NO_ANSWER, device:show(2))
    names.set(AT_OLD)
    await_end_of_look_ups()
    assert.is_true(device:show(3))
    assert.equal("TS0:::3**", peer:received(9))
    assert.equal(1, names.question_count())
  end)

  namespace.it("leaves the sign only what is left of the timeout", function()
    local names = namespace.name_server("hold")
    local device =
      sign.signaltech { port = "udp://sign.test:4001", addr = 1, timeout = 60, retries = 0 }
    local peer, started = peer_at(OLD, "udp"), core.monotonic_time()
    local results = sign.parallel {
      function()
        return device:show(1)
      end,
      function()
        skip(58)
        names.set(AT_OLD)
      end,
    }
    expect.failure("timeout", "no answer within 60 s", nil, results[1][2], results[1][3])
    assert.equal(12, #peer:received(12))
    assert.is_true(core.monotonic_time() - started < 30)
  end)

  for _, medium in ipairs { "udp", "tcp" } do
    namespace.it("that moves is followed over " .. medium .. " after 10 s", function()
      local names = namespace.name_server(AT_OLD)
      local old, new = peer_at(OLD, medium), peer_at(NEW, medium)
      local device = clock_on(medium, { retries = 0, timeout = 5, keep_open = medium == "udp" })
      assert.is_true(device:show(1))
      names.set(AT_NEW)
      skip(4)
      assert.is_true(device:show(2))
      skip(6)
      assert.is_true(device:show(3))
      assert.equal("TS0:::1**TS0:::2**", old:received(18))
      assert.equal("TS0:::3**", new:received(9))
      assert.equal(2, names.question_count())
    end)
  end

  namespace.it("is looked up again at once when its address stops answering", function()
    local server = namespace.server()
    local names, old = namespace.name_server("sign.test " .. namespace.FAR), server:peer("tcp")
    local device, new = clock_on("tcp", { timeout = 0.5 }), peer_at(NEW, "tcp")
    assert.is_true(device:show(1))
    namespace.drop_packets(namespace.FAR)
    names.set(AT_NEW)
    assert.is_true(device:show(2))
    assert.same({ "TS0:::1**", "TS0:::2**" }, { old:received(9), new:received(9) })
  end)

  for age, wait_before_use in pairs { ["is old"] = 11, ["grows old"] = 6 } do
    namespace.it("is looked up again if an answer that nobody waited for " .. age, function()
      local names = namespace.name_server("hold")
      local device, new = clock_on("udp", { timeout = 0.3, retries = 0 }), peer_at(NEW, "udp")
      expect.failure("timeout", NO_ANSWER, device:show(1))
      names.set(AT_OLD)
      await_end_of_look_ups()
      names.set(AT_NEW)
      skip(wait_before_use)
      device:show(2)
      skip(11 - wait_before_use)
      assert.is_true(device:show(3))
      Peer.await(function()
        return new:received(9):find("TS0:::3**", 1, true)
      end)
      assert.equal(age == "is old" and 18 or 9, #new:received(9))
    end)
  end

  namespace.it("does not expire between the opening of a port and its use", function()
    namespace.name_server(AT_OLD)
    local peer, now, between = peer_at(OLD, "udp"), 0, random(1)
    local device = clock_on("udp", { retries = 0, timeout = 20, keep_open = false })
    function runtime.now()
      now = now + between(1, 100) / 1000
      return now
    end
    for _ = 1, 1000 do
      assert(device:show(1))
    end
    assert.is_true(now > 500 and #peer:received(9) > 0)
  end)

  namespace.it("may be left in mid look-up by a state that closes", function()
    local names, program = namespace.name_server("hold"), shell.folder() .. "/fresh_states"
    local build = "cc -std=c11 -g -fsanitize=leak -pthread -Icsrc -o %s "
      .. "spec/support/fresh_states.c $(pkg-config --cflags --libs lua%s)"
    shell.must(build:format(program, os.getenv("SIGN_LUA_VERSION")))
    -- The last run does not load the library, which the system is then free to have unloaded.
    local script = ([[
      if run <= 20 then
        local clock = require("sign").dcdigital{port = "udp://sign.test", timeout = 0.01}
        return assert(select(3, clock:show(1)) == "timeout")
      end
      local function threads()
        local file = io.open("/proc/self/status")
        return tonumber(file:read("*a"):match("Threads:%%s+(%%d+)")), file:close()
      end
      assert(threads() == 22)
      assert(io.open(%q, "w")):close()
      while threads() > 2 do os.execute("sleep 0.01") end
    ]]):format(names.path)
    local output, errors = shell.must(program .. " 1 21 " .. shell.quote(script))
    assert.equal("21 ran, 0 left open\n", output .. errors)
  end)
end)
