local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local function run_in_storm(script)
  local library = shell.folder() .. "/storm.so"
  -- The handler must outlive Lua's closing of its libraries.
  shell.must("cc -shared -fPIC -Icsrc -Wl,-z,nodelete spec/support/signal_storm.c -o " .. library)
  local start = ("package.loadlib(%q, 'start_signal_storm')() "):format(library)
  local output, marks = shell.must(shell.lua(start .. script))
  assert.matches("^%.%.+$", marks)
  return output
end

local function await_sleep(process)
  Peer.await(function()
    return shell.read_file("/proc/" .. process.pid .. "/stat"):find("%) S ")
  end)
end

describe("signals", function()
  after_each(shell.clean_up)

  for _, medium in ipairs { "pty", "tcp" } do
    it("shorten no gap over " .. medium .. ", nor the one at exit", function()
      local peer = Peer.start(medium, "ack")
      local device = "d = sign.signaltech{port = %q, addr = 1, gap = 0.3, timeout = 5} "
      device = device:format(peer.port)
      run_in_storm(device .. "assert(d:show(1)) assert(d:show(2))")
      shell.must(shell.lua(device .. "assert(d:show(3)) os.exit(0)"))
      local requests, answers = peer:events("rx"), peer:events("tx")
      assert.equal(3, #requests)
      for index = 2, 3 do
        assert.is_true(requests[index].time - answers[index - 1].time >= 0.3)
      end
    end)
  end

  it("end no wait for an answer early", function()
    local script = "local now = require('sign.core').monotonic_time local started = now() "
      .. "local d = sign.signaltech{port = %q, addr = 1, timeout = 0.3, retries = 0} "
      .. "print(select(3, d:show(1)), now() - started >= 0.3)"
    assert.equal("timeout\ttrue\n", run_in_storm(script:format(Peer.start("pty").port)))
  end)

  for wait, behaviour in pairs { ["an answer"] = "silent", ["the gap"] = "ack" } do
    it("leave Ctrl-C to stop a script that waits for " .. wait, function()
      local peer = Peer.start("pty", behaviour)
      local script = "local d = sign.signaltech{port = %q, addr = 1, timeout = 60, gap = 60} "
        .. "d:show(1) d:show(2) print('went on')"
      local process = shell.start("exec " .. shell.lua(script:format(peer.port)) .. " 2>&1")
      peer:received(12)
      await_sleep(process)
      local started = os.time()
      assert.matches("^[^\n]*interrupted!\n", process.stop("INT"))
      assert.is_true(os.time() - started < 30)
      assert.equal(12, #peer:received(12))
    end)
  end

  local WAYS = [[
    local function sleep() sign.sleep(60) end
    local function own(action) return function() coroutine.wrap(action)() end end
    local function gsub(action) return function() ("x"):gsub(".", action) end end
    local function parallel(...) local all = {...} return function() sign.parallel(all) end end
    local function guarded(action) return function() pcall(action) sleep() end end
    local resume, wrap = coroutine.resume, coroutine.wrap
    print("ready") io.stdout:flush()
    pcall(function() pcall(%s) end) -- a coroutine's caller is interrupted too
    print(resume == coroutine.resume and wrap == coroutine.wrap, sign.parallel{os.clock} and true)
  ]]
  for _, way in ipairs {
    "own(sleep)",
    "own(own(gsub(sleep)))",
    "parallel(sleep, sleep)",
    "parallel(own(sleep), own(own(sleep)))",
    "parallel(gsub(sleep), gsub(sleep), sleep)",
    "parallel(own(gsub(own(sleep))), parallel(gsub(sleep)))",
    "own(parallel(gsub(sleep), sleep))",
    -- LuaJIT raises it only once, so there a pcall keeps it, as in any script.
    not rawget(_G, "jit") and "parallel(guarded(gsub(sleep)), sleep)" or nil,
  } do
    it("leave one Ctrl-C to end " .. way, function()
      local process = shell.start("exec " .. shell.lua(WAYS:format(way)) .. " 2>&1")
      assert.equal("ready", process.read_line())
      await_sleep(process)
      local started = os.time()
      assert.equal("true\ttrue\n", process.stop("INT"))
      assert.is_true(os.time() - started < 30)
    end)
  end
end)
