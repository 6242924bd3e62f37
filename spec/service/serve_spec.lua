local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"
local socket = require "socket"

local PACKET = "16 16 02 3A 06 01 00 00 32 33 3C 03"

local function counter(name, keys)
  return ('%s = {family = "signaltech", port = "simulator", addr = 58, %s},'):format(name, keys)
end

local function wired(name, peer, keys)
  return counter(name, ("port = %q, %s"):format(peer.port, keys))
end

describe("the service", function()
  after_each(shell.clean_up)

  it("keeps several signs on one bus, and ends with 0", function()
    for _, signal in ipairs { "TERM", "INT" } do
      local bus = signctl.serve("signaltech", { addrs = "1 2" })
      local service = Service.start(
        wired("a", bus, "addr = 1, schedule = 11")
          .. wired("b", bus, 'addr = 2, schedule = sign.schedule():otherwise("full")')
      )
      assert.same({ "11", "FULL" }, { bus.read_line(), bus.read_line() })
      assert.equal(0, service:stop(signal))
    end
  end)

  it("follows a file, through format, until its value is stale", function()
    local service = Service.start(
      counter(
        "lot",
        [[follow = {file = "count"}, poll = 0.05, stale = 1.5, fallback = "open",
        format = function(n) return n == 0 and "full" or n + 1 end]]
      )
    )
    service:await_shown("lot", "OPEN")
    service:write("count", "\239\187\19122\r\n")
    service:await_shown("lot", "23")
    service:write("count", "0.0")
    service:await_shown("lot", "FULL")
    for text, cause in pairs { words = "format failed", ["99999"] = "needs 6 digits" } do
      service:write("count", text)
      service:await(cause)
    end
    service:write("count", "unavailable")
    service:await("unavailable")
    service:await_shown("lot", "OPEN")
    service:write("count", "4")
    service:await_shown("lot", "5")
    assert.equal("OPEN|23|FULL|OPEN|5", (service:history("lot")))
    assert.equal(1, service:count('lot: there is no value: the source says "unavailable"'))
    assert.equal(2, service:count("lot: its source has a good value again"))
  end)

  it("takes a file's value for as old as its last writing", function()
    local folder = shell.folder()
    shell.must("touch -d '1 hour ago' " .. shell.write_file(folder .. "/count", "23"))
    local keys = 'follow = {file = "count"}, fallback = "open", '
    local service = Service.start(
      counter("lot", keys .. "poll = 0.05, stale = 1")
        .. counter("patient", keys .. "poll = 0.05, stale = 7200")
        .. counter("lasting", keys .. "poll = 0.05"),
      { folder = folder }
    )
    service:await_shown("lot", "OPEN")
    shell.must("touch " .. folder .. "/count")
    service:await("lot: the source's last good value is stale", 2)
    service:await("lot shows OPEN", 2)
    socket.sleep(0.3)
    assert.equal("OPEN|23|OPEN", (service:history("lot")))
    assert.same({ "23", "23" }, { service:history("patient"), (service:history("lasting")) })
    assert.equal(3, service:count("lot: "))
  end)

  it("reads a file once more before it calls the value stale", function()
    local folder = shell.folder()
    shell.must("touch -d tomorrow " .. shell.write_file(folder .. "/count", "1"))
    local keys = 'follow = {file = "count"}, poll = 600, stale = 4, fallback = "open"'
    local service = Service.start(counter("lot", keys), { folder = folder })
    service:await_shown("lot", "1")
    service:write("count", "2")
    service:await_shown("lot", "2")
    assert.equal("1|2", (service:history("lot")))
  end)

  it("picks a field, and shows the schedule while there is no value", function()
    local keys = 'follow = {file = "j", field = "levels.1.free"}, poll = 0.05, schedule = "closed"'
    local service = Service.start(counter("lot", keys))
    service:await_shown("lot", "CLSd")
    service:write("j", '{"levels": [{"free": 1}, {"free": 23.0}]}')
    service:await_shown("lot", "23")
    for text, cause in pairs {
      ['{"levels": [0, {"free": null}]}'] = "levels.1.free is null",
      ['{"levels": [0, {"free": []}]}'] = "levels.1.free is a list or an object",
      ['{"levels'] = "bad JSON",
      [("1"):rep(65537)] = "longer than 65536 bytes",
    } do
      service:write("j", text)
      service:await(cause)
    end
    shell.must(("cd %s && mkfifo pipe && mv pipe j"):format(service.folder))
    service:await("is not a plain file")
    assert.equal("CLSd|23", (service:history("lot")))
  end)

  it("logs a dead sign once by name, and its recovery, and serves the others", function()
    local number, silent = Peer.free_port(), Peer.start("tcp")
    local service = Service.start(
      wired("a", silent, "schedule = 1, timeout = 600")
        .. wired("gone", { port = "tcp://127.0.0.1:" .. number }, "schedule = 23")
        .. counter("well", "schedule = 2")
    )
    service:await_shown("well", "2")
    service:await("gone: signaltech 58 on tcp://127.0.0.1:")
    socket.sleep(1.5)
    expect.packet(PACKET, Peer.start("tcp", "ack", number):received(12))
    service:await("gone: sending works again")
    assert.equal(2, service:count("gone: "))
  end)

  it("serves many signs at once", function()
    local signs = {}
    for index = 1, 100 do
      signs[index] = counter("s" .. index, "schedule = sign.schedule():rotate({1, 2}, 1), gap = 0")
    end
    local service = Service.start(table.concat(signs))
    for index = 1, 100 do
      service:await(("s%d shows"):format(index), 3)
    end
    assert.equal(0, service:stop("TERM"))
  end)

  it("finishes the packet in flight before it ends", function()
    local slow = signctl.serve("signaltech", { addrs = "58", delay = 1 })
    local started = socket.gettime()
    local service = Service.start(wired("a", slow, "schedule = 23, timeout = 20"))
    assert.equal("23", slow.read_line())
    assert.equal(0, service:stop("TERM"))
    assert.is_true(socket.gettime() - started >= 1)
  end)

  it("reads the file again, and leaves unchanged signs alone", function()
    local peer = Peer.start("tcp", "ack")
    local same =
      wired("same", peer, "schedule = sign.schedule():otherwise(function() return 23 end)")
    local follows = 'follow = {file = "n"}, poll = 600, format = function(n) return n * %d end'
    local folder = shell.folder()
    shell.write_file(folder .. "/n", "7")
    local rotating = "schedule = sign.schedule():rotate({1, 2}, 1)"
    local service = Service.start(
      same
        .. counter("a", "schedule = 1")
        .. counter("f", follows:format(1))
        .. counter("left", rotating),
      { folder = folder }
    )
    peer:received(12)
    service:reload(same .. counter("a", "shedule = 2"))
    service:await('signs.lua:1: sign a: unknown key "shedule"')
    service:reload("\n\n}")
    service:await("signs.lua:3: ")
    service:reload(same .. counter("a", "schedule = 2") .. counter("f", follows:format(2)))
    service:await_shown("a", "2")
    service:await_shown("f", "14")
    local left = service:history("left")
    service:reload(
      same .. counter("a", "schedule = 123456, digits = 6") .. counter("new", "schedule = 3")
    )
    service:await_shown("new", "3")
    socket.sleep(1.2)
    assert.equal(0, service:stop("TERM"))
    assert.same({ "1|2|123456", left }, { service:history("a"), (service:history("left")) })
    expect.packet(PACKET, peer:received(12))
  end)

  it("warns of two names for one sign, and of a topic with no broker", function()
    local peer = Peer.start("udp", "ack")
    local service =
      Service.start(wired("a", peer, "") .. wired("b", peer, 'follow = {topic = "t"}'))
    service:await("a and b are both signaltech 58 on udp://")
    service:await("b follows a topic, which gives nothing without --mqtt")
  end)

  it("tells systemd when it is ready, and when it stops", function()
    local path, listener = shell.folder() .. "/notify", assert(require("socket.unix").dgram())
    assert(listener:bind(path))
    listener:settimeout(30)
    local service = Service.start(counter("a", ""), { prefix = "env NOTIFY_SOCKET=" .. path })
    assert.equal("READY=1", (listener:receive()))
    service:stop("TERM")
    assert.equal("STOPPING=1", (listener:receive()))
    listener:close()
    Service.start(counter("a", ""), { prefix = "env NOTIFY_SOCKET=" .. path })
      :await("cannot notify")
  end)
end)

describe("the state file", function()
  after_each(shell.clean_up)

  local TIMER = 'timer = {family = "dcdigital", port = "simulator"},'

  local function start(signs, state)
    local folder = shell.folder()
    shell.write_file(folder .. "/state", state)
    return Service.start(signs, { folder = folder, flags = "--state " .. folder .. "/state" })
  end

  it("brings back a set value, and what remains of a countdown", function()
    local service = start(
      TIMER .. counter("lot", "schedule = 1"),
      ([[{"version": 1, "signs": {
        "lot": {"heard": {}, "requests": [{"request": {"text": "23"}}]},
        "gone": {"heard": {}, "requests": [{"request": {"text": "5"}}]},
        "timer": {"heard": {}, "requests": [{"request": {"countdown": "10:00"}, "at": %d},
          {"request": {"countdown": 60, "seconds": 60}, "at": 1}]}}}]]):format(
        os.time() - 130
      )
    )
    service:await("timer shows")
    assert.matches("^07:%d%d$", (service:history("timer")))
    assert.equal("23", (service:history("lot")))
    assert.equal(0, service:stop("TERM"))
    local signs = require("cjson").decode(shell.read_file(service.folder .. "/state")).signs
    assert.same({ 1, nil }, { #signs.timer.requests, signs.gone })
  end)

  for _, damaged in ipairs {
    "",
    '{"version": 1, "sig',
    '{"version": 1}',
    '{"version": 1, "signs": {"lot": {"heard": {}, "requests": [{"request": {"port": 1}}]}}}',
  } do
    it("is set aside if it holds " .. damaged, function()
      local service = start(counter("lot", "schedule = 1"), damaged)
      service:await("cannot use the state in ")
      service:await_shown("lot", "1")
      assert.equal(damaged, shell.read_file(service.folder .. "/state.damaged"))
    end)
  end

  it("that cannot be written is reported, and the signs are served", function()
    local service = Service.start(counter("a", "schedule = 1"), { flags = "--state /no/such/file" })
    service:await("/no/such/file: cannot save the state: No such file")
    service:await_shown("a", "1")
  end)

  it("cannot be a folder, or the file of signs", function()
    local file = shell.write_file(shell.folder() .. "/s", "return {" .. TIMER .. "}")
    signctl.fails(2, "is not a plain file", ("serve %s --state %s"):format(file, shell.folder()))
    signctl.fails(2, "a file of its own", ("serve %s --state %s"):format(file, file))
  end)
end)

describe("the service's flags", function()
  after_each(shell.clean_up)

  local function serve()
    return "serve "
      .. shell.write_file(shell.folder() .. "/s", "return {" .. counter("a", "") .. "}")
  end

  for flags, part in pairs {
    ["--site north"] = "--site goes with --mqtt",
    ["--mqtt 127.0.0.1"] = "takes mqtt://HOST",
    ["--mqtt mqtt://127.0.0.1:99999"] = "port number up to 65535",
    ["--mqtt mqtt://127.0.0.1:1 --site a/b"] = "--site takes a name",
    ["--mqtt mqtt://127.0.0.1:1 --keep-alive 4"] = "from 5 to",
    ["--mqtt mqtt://127.0.0.1:1 --ca-file LICENSE"] = "goes with mqtts://",
    ["--mqtt mqtts://127.0.0.1:1 --ca-file LICENSE"] = "holds no certificate",
    ["--mqtt mqtts://127.0.0.1:1 --ca-file none"] = "cannot read none",
    ["--mqtt mqtt://127.0.0.1:1 --password-file LICENSE"] = "a password needs a user",
  } do
    it("are refused for " .. flags, function()
      signctl.fails(2, part, serve() .. " " .. flags)
    end)
  end

  it("never repeat a password", function()
    local _, status, errors = signctl.run(serve() .. " --mqtt mqtt://me:secret@127.0.0.1:1")
    assert.equal(2, status)
    assert.not_matches("secret", errors)
  end)

  it("name what to install, where the MQTT module was not built", function()
    local build = shell.folder()
    local make = "make BUILD=%s LUA_VERSION=%s NEEDS_mqtt=absent.h %s/sign/mqtt.so"
    local made = shell.must(make:format(build, os.getenv("SIGN_LUA_VERSION"), build))
    expect.contains("sign.mqtt is left out, since it needs absent.h", made)
    local built = os.getenv("LUA_CPATH"):match("^[^?]*")
    shell.must(("cp %ssign/core.so %ssign/daemon.so %s/sign"):format(built, built, build))
    local prefix = ("env LUA_CPATH='%s/?.so;;' "):format(build)
    local _, status, errors =
      shell.run(prefix .. shell.SIGNCTL .. serve() .. " --mqtt mqtt://127.0.0.1:1")
    assert.equal(1, status)
    expect.contains("install the packages libmosquitto-dev", errors)
    Service.start(counter("a", "schedule = 1"), { prefix = prefix }):await_shown("a", "1")
  end)
end)
