-- The service as a process: its signals, its log and systemd. All of it is seen from outside.
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"
local unix = require "socket.unix"

local function counter(name, keys)
  return ('%s = {family = "signaltech", port = "simulator", addr = 58, %s},'):format(name, keys)
end

local function calling(name, body, keys)
  local schedule = "schedule = sign.schedule():otherwise(function() %s end), %s"
  return counter(name, schedule:format(body, keys or ""))
end

-- A sign that sends a new value many times a second, for as long as the service lives.
local function heartbeat(peer)
  local keys = ("port = %q, poll = 0.02, gap = 0"):format(peer.port)
  return calling("heart", "beat = (beat or 0) % 99 + 1 return beat", keys)
end

local function assert_beating(peer)
  peer:await_events("rx", #peer:events("rx") + 5)
end

local function await_file(path)
  Peer.await(function()
    return os.rename(path, path)
  end)
end

local function touching(path)
  return ("io.open(%q, 'w'):close() "):format(path)
end

describe("an error that reads like Ctrl-C", function()
  after_each(shell.clean_up)

  for _, raise in ipairs {
    'error("download interrupted!")',
    'error("interrupted!")',
    'error("interrupted!", 0)',
  } do
    it("is a failure like any other: " .. raise, function()
      local service = Service.start(calling("a", raise) .. counter("b", "schedule = 1"))
      service:await("interrupted!")
      service:await_shown("b", "1")
      service:reload(raise)
      service:await("interrupted!; the signs stay as they were")
      assert.equal(0, service:stop("TERM"))
      assert.equal(2, Service.launch(raise):await_end())
    end)
  end
end)

describe("the service's log", function()
  after_each(shell.clean_up)

  local LINES = 400 -- far more bytes than a socket and the service together will hold

  -- Each failure and each recovery of this function is a line from the library's runner.
  local function chatter(done)
    local body = "n = (n or 0) + 1 if n > %d then %s return 1 end "
      .. "if n %% 2 == 0 then return 1 end error(n .. ('x'):rep(40000), 0)"
    return calling("chatter", body:format(LINES, touching(done)), "poll = 0.001")
  end

  -- Each gives the service's options, and a function that reads a line of its log.
  local function open_pipe(folder)
    shell.must("mkfifo " .. folder .. "/pipe")
    local pipe = assert(io.open(folder .. "/pipe", "r+"))
    shell.defer(function()
      pipe:close()
    end)
    local reader
    return { redirect = "2>" .. folder .. "/pipe" }, function()
      if not reader then
        reader = shell.start("exec timeout --foreground 30 cat " .. folder .. "/pipe")
        shell.defer(function()
          reader.stop("TERM") -- which `timeout` passes on
        end)
      end
      return reader.read_line()
    end
  end

  -- As systemd's journal is.
  local function open_socket()
    local listener = assert(socket.bind("127.0.0.1", 0))
    listener:settimeout(30)
    local client
    shell.defer(function()
      listener:close()
    end)
    local script = 'exec "$@" 2>/dev/tcp/127.0.0.1/' .. select(2, listener:getsockname())
    return { prefix = "bash -c " .. shell.quote(script) .. " bash" }, function()
      client = client or assert(listener:accept())
      client:settimeout(30)
      return client:receive()
    end
  end

  -- Its other end is a process that has been stopped.
  local function open_terminal()
    local holder = shell.start("exec " .. shell.on_terminal("tty; exec sleep 100") .. " </dev/null")
    local name = holder.read_line():match("%S+")
    shell.must("kill -STOP " .. holder.pid)
    local is_stopped = true
    return { redirect = "2>" .. name }, function()
      if is_stopped then
        shell.must("kill -CONT " .. holder.pid)
        is_stopped = false
      end
      return holder.read_line()
    end
  end

  for kind, open in pairs { pipe = open_pipe, socket = open_socket, terminal = open_terminal } do
    local function fill()
      local folder, peer = shell.folder(), Peer.start("udp", "ack")
      local options, read_line = open(folder)
      local service = Service.launch(chatter(folder .. "/done") .. heartbeat(peer), options)
      await_file(folder .. "/done")
      assert_beating(peer)
      return service, read_line
    end

    it("holds up neither the signs nor a stop, as a full " .. kind, function()
      local service = fill()
      service:signal("TERM")
      assert.equal(0, service:await_end())
    end)

    it("counts the lines that a full " .. kind .. " could not take", function()
      local _, read_line = fill()
      local count, dropped = 0, nil
      while not dropped do
        local line = assert(read_line())
        assert.matches("^%d+%-%d+%-%d+ [%d:]+ %a[^:]*:?[^:]*$", line)
        count = count + (line:find(" chatter: ") and 1 or 0)
        dropped = tonumber(line:match("lines dropped: (%d+)"))
      end
      assert.equal(LINES, count + dropped)
    end)
  end

  it("loses nothing in a burst that its reader is slow to take", function()
    local options, read_line = open_pipe(shell.folder())
    local signs, peer = {}, Peer.start("udp", "ack")
    for index = 1, 100 do
      signs[index] = calling("s" .. index, "error(('x'):rep(2000))")
    end
    Service.launch(table.concat(signs) .. heartbeat(peer), options)
    peer:await_events("rx", 20)
    local count = 0
    while count < 100 do
      count = count + (assert(read_line()):find(("x"):rep(2000) .. "$") and 1 or 0)
    end
  end)

  for _, redirect in ipairs { ">&- 2>&-", "<&- >&- 2>&-", "2>&-", "2>/dev/full" } do
    it("is done without, after " .. redirect, function()
      local peer = Peer.start("tcp", "ack")
      local noisy = calling("a", "print('noise') io.stdout:flush() error('noise')", "poll = 0.01")
      local service = Service.launch(noisy .. heartbeat(peer), { redirect = redirect })
      assert_beating(peer)
      service:signal("TERM")
      Peer.await(function()
        service.status = tonumber(assert(service.process.read_line()))
        return service.status
      end)
      assert.equal(0, service.status)
      assert.not_matches("noise", peer:received(0))
    end)
  end
end)

describe("the service's signals", function()
  after_each(shell.clean_up)

  for signal, status in pairs { TERM = 143, INT = 130 } do
    for how, code in pairs { spins = "while true do end", blocks = "io.open(%q)" } do
      it(("end it at the second %s, while a function %s"):format(signal, how), function()
        local folder = shell.folder()
        shell.must("mkfifo " .. folder .. "/pipe")
        local body = touching(folder .. "/stuck") .. code:format(folder .. "/pipe")
        local service = Service.start(calling("a", body))
        await_file(folder .. "/stuck")
        service:signal(signal)
        socket.sleep(0.2)
        service:signal(signal)
        assert.equal(status, service:await_end())
      end)
    end
  end

  it("let a slow function finish after one SIGTERM", function()
    local folder = shell.folder()
    local body = touching(folder .. "/began") .. "os.execute('sleep 2') return 1"
    local service = Service.start(calling("a", body))
    await_file(folder .. "/began")
    assert.equal(0, service:stop("TERM"))
  end)

  it("stop it in good order when one is delivered twice", function()
    local service = Service.start(counter("a", "schedule = 1"))
    for _, signal in ipairs { "STOP", "TERM", "INT", "CONT" } do
      service:signal(signal)
    end
    assert.equal(0, service:await_end())
  end)

  it("keep a SIGHUP that comes during the start", function()
    local folder = shell.folder()
    local wait = "repeat until os.rename(%q, %q) return 1"
    wait = touching(folder .. "/began") .. wait:format(folder .. "/go", folder .. "/go")
    local service = Service.launch(counter("a", ("schedule = (function() %s end)()"):format(wait)))
    await_file(folder .. "/began")
    service:write("signs.lua", "return {" .. counter("a", "schedule = 2") .. "}")
    service:signal("HUP")
    shell.write_file(folder .. "/go", "")
    service:await_shown("a", "2")
  end)
end)

describe("systemd's watchdog", function()
  after_each(shell.clean_up)

  local function start(signs, microseconds)
    local path, listener = shell.folder() .. "/notify", assert(unix.dgram())
    assert(listener:bind(path))
    listener:settimeout(30)
    shell.defer(function()
      listener:close()
    end)
    local prefix = ("env NOTIFY_SOCKET=%s WATCHDOG_USEC=%d"):format(path, microseconds)
    local service = Service.start(signs, { prefix = prefix })
    assert.equal("READY=1", (listener:receive()))
    return listener, service
  end

  local function count_waiting(listener)
    local count = 0
    listener:settimeout(0)
    while listener:receive() do
      count = count + 1
    end
    return count
  end

  it("is fed while the service has nothing to do", function()
    local listener = start(counter("a", "schedule = 1"), 500000)
    for _ = 1, 5 do
      assert.equal("WATCHDOG=1", (listener:receive()))
    end
  end)

  it("is fed between slow functions, and not while one hangs", function()
    local stuck = shell.folder() .. "/stuck"
    local body = "n = (n or 0) + 1 if n == 5 then %s while true do end end "
      .. "os.execute('sleep 0.1') return 1"
    local signs = {}
    for index = 1, 5 do
      signs[index] = calling("s" .. index, body:format(touching(stuck)))
    end
    local listener = start(table.concat(signs), 500000)
    await_file(stuck)
    assert.is_true(count_waiting(listener) >= 3)
    socket.sleep(0.5)
    assert.equal(0, count_waiting(listener))
  end)

  it("holds up no sign when systemd does not listen", function()
    local peer = Peer.start("udp", "ack")
    local _, service = start(heartbeat(peer), 10000)
    service:await("cannot notify")
    assert_beating(peer)
    service:signal("TERM")
    assert.equal(0, service:await_end())
  end)
end)

describe("the unit", function()
  after_each(shell.clean_up)

  local UNIT = shell.read_file("examples/service/signctl.service"):gsub("\n#[^\n]*", "")

  it("waits for no time server, and has a watchdog and a working directory", function()
    assert.not_matches("sync", UNIT)
    expect.contains("\nWatchdogSec=", UNIT)
    expect.contains("\nWorkingDirectory=/etc/sign\n", UNIT)
  end)

  it("reloads the service with nothing but a shell", function()
    local service = Service.start(counter("a", "schedule = 1"))
    local command = UNIT:match(".*\nExecReload=([^\n]*)"):gsub("%$%$", "$")
    assert.matches("^/bin/sh ", command)
    shell.must(("PATH=/nowhere MAINPID=%s %s"):format(service.pid, command))
    service:await("serving ", 2)
  end)
end)
