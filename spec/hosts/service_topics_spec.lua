local Broker = require "spec.support.broker"
local cjson = require "cjson"
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"
local wire = require "spec.support.mqtt_wire"

local LOBBY = 'lobby = {family = "m500", port = "simulator", schedule = "OPEN"},'
local TIMER = 'timer = {family = "dcdigital", port = "simulator", schedule = 1},'
local LOT = [[lot = {family = "signaltech", port = "simulator", addr = 1, schedule = "closed",
  follow = {topic = "park", field = "free"}, %s},]]

describe("the service's topics", function()
  local broker

  before_each(function()
    broker = Broker.new():start()
  end)
  after_each(shell.clean_up)

  local function start(signs, flags, site)
    flags = ("--mqtt %s --site %s %s"):format(broker.url, site or "north", flags or "")
    local service = Service.start(signs, { flags = flags })
    broker:await("sign/" .. (site or "north") .. "/status", "online")
    return service
  end

  local function send(topic, payload, is_retained)
    broker:publish("sign/north/" .. topic, payload, is_retained)
  end

  local function await_state(name, key, part)
    return cjson.decode(broker:await("sign/north/" .. name .. "/state", function(payload)
      return tostring(cjson.decode(payload)[key]):find(part, 1, true)
    end))
  end

  it("take text, markup and requests, and give the state", function()
    local service = start(LOBBY)
    for _, case in ipairs {
      { "set", '<red>{"text": 1}', '<red>{"text": 1}' },
      { "markup", "<red>SALE", "SALE" },
      { "request", '{"markup": "<red>%s %s", "args": ["Zoë", 2]}', "Zoe 2" },
      { "request", '{"text": 23}', "23" },
      { "set", "", "OPEN" },
    } do
      send("lobby/" .. case[1], case[2])
      service:await_shown("lobby", case[3])
      local state = await_state("lobby", "text", case[3])
      local showing = case[2] == "" and "schedule" or "set"
      assert.same({ text = case[3], ok = true, time = state.time, showing = showing }, state)
      assert.is_true(math.abs(state.time - os.time()) < 60)
    end
    broker:await("sign/north/lobby/availability", "online")
  end)

  it("show the first of: alert, set value, source, schedule", function()
    local service = start(LOT:format(""))
    service:await_shown("lot", "CLSd")
    for _, case in ipairs {
      { "park", '{"free": 1}', "1" },
      { "sign/north/lot/set", "2.0", "2" },
      { "park", '{"free": 3}', "2" },
      { "sign/north/lot/request", '{"text": 4, "seconds": 3, "priority": 1}', "4" },
      { "sign/north/lot/request", '{"text": 5, "seconds": 5}', "5" },
      { "park", '{"free": "unknown"}', "2" },
      { "sign/north/lot/set", "", "3" },
    } do
      broker:publish(case[1], case[2])
      service:await_shown("lot", case[3])
    end
    assert.equal("CLSd|1|2|4|5|2|3", (service:history("lot")))
  end)

  it("give a retained value at once, and the fallback when it is stale", function()
    broker:publish("park", '{"free": 23}', true)
    local service = start(LOT:format('stale = 2, fallback = "open"'))
    assert.equal("timeout", await_state("lot", "message", "stale").code)
    service:await_shown("lot", "OPEN")
    broker:publish("park", '{"free": 23}')
    service:await_shown("lot", "23")
    assert.matches("^23|OPEN|23", (service:history("lot")))
  end)

  it("refuse bad content, say why, and leave the display", function()
    local service = start(LOBBY .. TIMER)
    for _, case in ipairs {
      { "timer", "set", "123456", "invalid", "digits" },
      { "timer", "markup", "<red>1", "unsupported", "takes no markup" },
      { "timer", "request", '{"countdown": 1e9}', "invalid", "99" },
      { "timer", "request", '{"countdown": "soon"}', "invalid", "must be a duration" },
      { "timer", "request", '{"text": 1, "port": "x"}', "invalid", 'unknown key "port"' },
      { "timer", "request", '{"text": 1, "priority": 1}', "invalid", "goes with seconds" },
      { "timer", "request", '{"text": 1e999}', "invalid", "text must be" },
      { "lobby", "request", '{"clock": true}', "unsupported", "has no timer" },
      { "lobby", "request", "{", "invalid", "bad JSON" },
      { "lobby", "set", "\27\255", "invalid", "lobby: m500" },
      { "lobby", "set", ("a"):rep(65537), "invalid", "longer than 64 KiB" },
      { "lobby", "markup", "<gren>", "invalid", "did you mean" },
      { "lobby", "markup", ("a"):rep(5e6), "invalid", "longer than 64 KiB" },
    } do
      send(case[1] .. "/" .. case[2], case[3])
      local state = await_state(case[1], "message", (case[5]:gsub("^lobby: ", "")))
      assert.same({ false, case[4] }, { state.ok, state.code })
    end
    send("loby/set", "x")
    service:await('unknown sign "loby"')
    service:await("lobby: the message is longer than 64 KiB")
    assert.same({ "OPEN", "1" }, { service:history("lobby"), (service:history("timer")) })
    assert.not_matches("[\27\255]", service:log())
    broker:await("sign/north/lobby/availability", "online")
    send("lobby/set", "OPEN")
    await_state("lobby", "ok", "true")
  end)

  it("leave out a character that the sign lacks, with a warning", function()
    start(LOBBY .. 'own = {family = "tricolor", port = "simulator", replace = "?"}')
    for name, shown in pairs { lobby = "Hi!", own = "Hi?!" } do
      send(name .. "/request", '{"text": "Hi🎉!", "seconds": 600}')
      local state = await_state(name, "text", shown)
      assert.is_true(state.ok)
      expect.contains("U+1F389", state.warning)
    end
  end)

  it("ignore a retained alert or timer, and take a retained value once", function()
    send("timer/request", '{"countdown": 300}', true)
    send("lobby/request", '{"text": "FIRE", "seconds": 600}', true)
    send("lobby/set", "kept", true)
    local service = start(LOBBY .. TIMER)
    service:await_shown("lobby", "kept")
    send("lobby/markup", "later")
    service:await_shown("lobby", "later")
    service:reload(LOBBY .. TIMER:gsub("= 1", "= 1, refresh = 99"))
    socket.sleep(0.5)
    send("timer/request", '{"countup": 61}')
    service:await("timer shows 01:0")
    assert.matches("kept|later$", (service:history("lobby")))
    assert.not_matches("FIRE", service:log())
    assert.not_matches("shows 0[45]:", service:log())
  end)

  it("keep what came after a retained value, when the file is read again", function()
    send("lobby/set", "old", true)
    broker:publish("park", '{"free": 1, "taken": 8}', true)
    local service = start(LOBBY .. LOT:format(""))
    service:await_shown("lobby", "old")
    service:await_shown("lot", "1")
    send("lobby/set", "new")
    broker:publish("park", '{"free": 2}')
    service:await_shown("lot", "2")
    local added = LOT:format(""):gsub("^lot", "added")
    service:reload(LOBBY .. LOT:format("") .. added)
    service:await_shown("added", "1")
    assert.matches("old|new$", (service:history("lobby")))
    assert.matches("1|2$", (service:history("lot")))
    service:reload(LOBBY .. LOT:format(""):gsub("free", "taken"))
    service:await_shown("lot", "8")
  end)

  it("serve an Alpha sign", function()
    local peer = Peer.start("tcp")
    local wired = ('wired = {family = "alpha", port = %q},'):format(peer.port)
    send("wired/markup", "<immediate><red>SALE <green>today", true)
    local service = start(wired .. [[asks = {family = "alpha", port = "simulator", addr = 1,
      confirm = true, sync_clock = true, schedule = "OPEN"}]])
    expect.packet( -- vector a21
      "00 00 00 00 00 01 5A 30 30 02 41 41 1B 20 62 1C 31 53 41 4C 45 20 1C 32 74 6F 64 61 79 04",
      peer:received(30)
    )
    assert.is_true(await_state("wired", "text", "SALE today").ok)
    service:await_shown("asks", "OPEN")
    send("asks/request", '{"text": "Zoë🎉", "seconds": 3}')
    expect.contains("U+1F389", await_state("asks", "text", "Zo").warning)
    service:await_shown("asks", "OPEN")
    assert.matches("OPEN|Zo[^|]+|OPEN$", (service:history("asks")))
    broker:await("sign/north/asks/availability", "online")
    broker:await("homeassistant/text/sign_north/asks_text/config", function(payload)
      return cjson.decode(payload).device.model == "alpha"
    end)
  end)

  it("say that a sign is offline while it fails, and then send what remains", function()
    local port = Peer.free_port()
    start(('t = {family = "dcdigital", port = "tcp://127.0.0.1:%d"}'):format(port))
    send("t/request", '{"countdown": "10:00"}')
    broker:await("sign/north/t/availability", "offline")
    assert.equal("io", await_state("t", "message", "refused").code)
    socket.sleep(2)
    assert.matches("^TD109%d%d%*%*", Peer.start("tcp", "silent", port):received(9))
    broker:await("sign/north/t/availability", "online")
    await_state("t", "ok", "true")
  end)

  it("keep two sites apart", function()
    local north, south = start(LOBBY), start(LOBBY, "", "south")
    send("lobby/set", "N")
    broker:publish("sign/south/lobby/set", "S")
    north:await_shown("lobby", "N")
    south:await_shown("lobby", "S")
    assert.same({ "OPEN|N", "OPEN|S" }, { north:history("lobby"), (south:history("lobby")) })
    assert.equal(0, north:stop("TERM"))
    broker:await("sign/north/status", "offline")
    broker:await("sign/south/status", "online")
    south:stop("KILL")
    broker:await("sign/south/status", "offline")
  end)

  it("outlast floods, and the latest value wins", function()
    local slow = LOBBY:gsub("schedule", "gap = 0.2, schedule")
    local service = start(slow)
    local flood = "seq 20000 | sed %s | mosquitto_pub "
      .. broker.address
      .. " -l -t sign/north/lobby/%s"
    local before = service:resident_kb()
    shell.must(flood:format("s/^/v/", "set"))
    service:await_shown("lobby", "v20000")
    shell.must(flood:format("s/^/x/", "request"))
    shell.must(flood:format([['s/.*/{"text": "a&", "seconds": 600}/']], "request"))
    service:await_shown("lobby", "a20000")
    assert.is_true(service:count("\n") < 200, service:log())
    assert.is_true(service:resident_kb() - before < 8000)
  end)

  it("are read in batches through a steady stream, after which the service sleeps again", function()
    local service = start((LOBBY:gsub("schedule", "gap = 0.2, schedule")))
    local client, began, count = wire.connect(broker.port), socket.gettime(), 0
    local function stream(seconds) -- at 2,000 a second
      local ending = socket.gettime() + seconds
      while socket.gettime() < ending do
        count = count + 1
        client:send(wire.publish("sign/north/lobby/set", "v" .. count))
        socket.sleep(math.max(0, began + count / 2000 - socket.gettime()))
      end
    end
    stream(2.5)
    local slept, sent = service:sleeps(), count
    stream(2)
    slept, sent = service:sleeps() - slept, count - sent
    assert.is_true(slept < sent / 10, ("it woke %d times for %d messages"):format(slept, sent))
    service:await_shown("lobby", "v" .. count)
    Peer.await(function()
      local before = service:sleeps()
      socket.sleep(0.5)
      return service:sleeps() - before < 5
    end)
    send("lobby/set", "after")
    service:await_shown("lobby", "after")
  end)

  it("keep set values and countdowns across a restart", function()
    local state = "--state " .. shell.folder() .. "/state"
    send("lobby/set", "old", true)
    local service = start(LOBBY .. TIMER, state)
    send("lobby/markup", "<red>kept")
    send("timer/request", '{"countdown": "10:00"}')
    service:await("timer shows 10:00")
    assert.equal(0, service:stop("TERM"))
    socket.sleep(2)
    service = start(LOBBY .. TIMER, state)
    send("timer/request", '{"text": 7, "seconds": 600}')
    service:await_shown("timer", "7")
    assert.matches("^09:%d%d|7$", (service:history("timer")))
    assert.equal("kept", (service:history("lobby")))
  end)

  it("leave a whole state file after a kill while it is written", function()
    local signs, records = {}, {}
    for index = 1, 200 do
      signs[index] = ('s%d = {family = "m500", port = "simulator"},'):format(index)
      records["s" .. index] = { heard = { set = ("x"):rep(60000) }, requests = {} }
    end
    records.s1.requests[1] = { request = { text = "kept" } }
    local path = shell.folder() .. "/state"
    Peer.await(function() -- until a kill has come in time to leave half a file
      shell.write_file(path, cjson.encode { version = 1, signs = records })
      local service = Service.start(table.concat(signs), { flags = "--state " .. path })
      shell.run(("until test -e %s.new; do :; done; kill -9 %s"):format(path, service.pid), 3)
      service:stop("KILL")
      assert.same(records, cjson.decode(shell.read_file(path)).signs)
      return select(2, shell.run("test -e " .. path .. ".new")) == 0
    end)
    local service = start(table.concat(signs), "--state " .. path)
    service:await_shown("s1", "kept")
    assert.equal(0, service:stop("TERM"))
    assert.equal("state\n", (shell.must("ls " .. path:match("^.*/"))))
  end)

  describe("for Home Assistant", function()
    local function await_configs(expected)
      local configs, listed
      pcall(Peer.await, function()
        local names = {}
        configs = {}
        for topic, payload in pairs(broker:retained("homeassistant/#")) do
          local name = topic:gsub("^homeassistant/(.*)/sign_north/(.*)/config$", "%2:%1")
          configs[name], names[#names + 1] = cjson.decode(payload), name
        end
        table.sort(names)
        listed = table.concat(names, " ")
        return listed == expected
      end)
      assert.equal(expected, listed)
      return configs
    end

    local FOR_LOBBY = "lobby_alert:notify lobby_automatic:button lobby_dismiss:button "
      .. "lobby_markup:notify lobby_problem:binary_sensor lobby_showing:sensor lobby_text:text"
    local FOR_TIMER = " timer_alert:notify timer_automatic:button timer_clock:button "
      .. "timer_countdown:button timer_countup:button timer_dismiss:button timer_number:number "
      .. "timer_problem:binary_sensor timer_reset:button timer_showing:sensor timer_text:text"

    -- Home Assistant's templates are Jinja.
    local function render(config, state)
      local script = "import jinja2, json, sys; "
        .. "print(jinja2.Template(sys.argv[1]).render(value_json=json.loads(sys.argv[2])))"
      local words = { shell.quote(script), shell.quote(config.value_template), shell.quote(state) }
      return shell.must("python3 -c " .. table.concat(words, " ")):match("[^\n]*")
    end

    it("announce what each sign can do", function()
      local service = start(LOBBY .. TIMER)
      local configs = await_configs(FOR_LOBBY .. FOR_TIMER)
      local text, number = configs["lobby_text:text"], configs["timer_number:number"]
      assert.same(
        { identifiers = { "sign/north/lobby" }, name = "lobby", model = "m500" },
        text.device
      )
      for name, config in pairs(configs) do
        assert.equal("sign/north/" .. name:match("[^:]*"):gsub("_", "/"), config.unique_id)
        assert.same({ { topic = "sign/north/status" } }, config.availability)
      end
      assert.equal(9999, number.max)
      local alert = configs["lobby_alert:notify"]
      local function press(config, payload)
        broker:publish(config.command_topic:gsub("~", config["~"]), payload or config.payload_press)
      end
      press(alert, (alert.command_template:gsub("{{.*}}", '"Door"')))
      service:await_shown("lobby", "Door")
      local showing = configs["lobby_showing:sensor"]
      assert.equal("alert", render(showing, cjson.encode(await_state("lobby", "text", "Door"))))
      assert.equal("None", render(showing, '{"text": "", "ok": false}'))
      press(configs["lobby_markup:notify"], "<red>SALE")
      press(configs["lobby_dismiss:button"])
      await_state("lobby", "showing", "set")
      service:await_shown("lobby", "SALE")
      press(configs["lobby_automatic:button"])
      service:await_shown("lobby", "OPEN")
      for key, shown in pairs { countdown = "05:00", countup = "00:00", reset = "1" } do
        press(configs["timer_" .. key .. ":button"])
        service:await_shown("timer", shown)
      end
    end)

    it("announce again at its birth, and withdraw what has left the file", function()
      local service = start(LOBBY .. TIMER)
      await_configs(FOR_LOBBY .. FOR_TIMER)
      broker:publish("homeassistant/text/sign_north/lobby_text/config", "", true)
      broker:publish("homeassistant/status", "online")
      await_configs(FOR_LOBBY .. FOR_TIMER)
      service:reload(LOBBY .. LOBBY:gsub("lobby", "timer"))
      await_configs(FOR_LOBBY .. " " .. FOR_LOBBY:gsub("lobby", "timer"))
      service:stop("TERM")
      start(LOBBY)
      await_configs(FOR_LOBBY)
      broker:await("sign/north/timer/state", nil)
      broker:await("sign/north/timer/availability", nil)
    end)

    it("withdraw a sign that left the file while the broker was out of reach", function()
      local flags, proxy = Broker.behind_tls(broker.port)
      local service = Service.start(LOBBY .. TIMER, { flags = "--site north " .. flags })
      await_configs(FOR_LOBBY .. FOR_TIMER)
      broker:await("sign/north/timer/availability", "online")
      proxy.stop()
      service:await("the connection was lost")
      service:reload(LOBBY)
      proxy.start_again()
      await_configs(FOR_LOBBY)
      broker:await("sign/north/timer/availability", nil)
    end)

    it("give a Number each value that its sign reports, and nothing out of its range", function()
      start(TIMER .. 'wide = {family = "signaltech", port = "simulator", addr = 1, digits = 16}')
      local nines = ("9"):rep(16)
      for _, case in ipairs {
        { "timer", "1.5", 1.5 },
        { "timer", "9999", 9999 },
        { "timer", "12:34" },
        { "wide", nines, tonumber(nines) },
        { "wide", "full" },
      } do
        local name, topic = case[1], "homeassistant/number/sign_north/%s_number/config"
        send(name .. "/set", case[2])
        local config = cjson.decode(broker:await(topic:format(name), cjson.decode))
        local state = await_state(name, "text", case[2]:upper())
        local value = render(config, cjson.encode(state))
        assert.equal(case[3] or "None", tonumber(value) or value)
        assert.is_true(not case[3] or config.min <= case[3] and case[3] <= config.max)
        assert.equal("None", render(config, ('{"text": "%s"}'):format(nines .. "0")))
      end
    end)

    it("withdraw a sign's announcements before its state", function()
      local service = start(LOBBY .. TIMER)
      await_configs(FOR_LOBBY .. FOR_TIMER)
      await_state("timer", "text", "1")
      local command = "exec mosquitto_sub %s -W 30 -F '%%l %%t' -t '#'"
      local watcher, withdrawn = shell.start(command:format(broker.address)), 0
      watcher.read_line()
      service:reload(LOBBY)
      repeat
        local line = assert(watcher.read_line())
        withdrawn = withdrawn + (line:find("^0 homeassistant/.*/timer_") and 1 or 0)
      until line == "0 sign/north/timer/state"
      assert.is_true(withdrawn >= select(2, FOR_TIMER:gsub(":", "")))
    end)

    it("announce under --discovery-prefix, again at either birth, and withdraw there", function()
      local flags, topic = "--discovery-prefix my/ha", "my/ha/text/sign_north/timer_text/config"
      local service = start(LOBBY .. TIMER, flags)
      for _, birth in ipairs { "homeassistant/status", "my/ha/status" } do
        broker:await(topic, cjson.decode)
        broker:publish(topic, "", true)
        broker:publish(birth, "online")
      end
      broker:await(topic, cjson.decode)
      await_configs("")
      service:stop("TERM")
      start(LOBBY, flags)
      broker:await(topic, nil)
      for _, bad in ipairs { "a/#", "a/", "''", "a --no-discovery" } do
        flags = ("--mqtt %s --discovery-prefix %s"):format(broker.url, bad)
        service = Service.launch(LOBBY, { flags = flags })
        assert.equal(2, service:await_end())
        expect.contains("signctl: --discovery-prefix", service:log())
      end
    end)

    it("announce nothing with --no-discovery", function()
      start(LOBBY, "--no-discovery")
      await_state("lobby", "text", "OPEN")
      await_configs("")
    end)
  end)
end)
