local cjson = require "cjson"
local expect = require "spec.support.expect"
local Gateway = require "spec.support.gateway"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"
local socket = require "socket"

local MARKUP, JSON, TOKEN = "text/x-sign-markup", "application/json", "0123456789abcdef"
local PACKET = "16 16 02 3A 06 01 00 00 32 33 3C 03"

local function counter(name, peer, options)
  local entry = '%s = {family = "signaltech", port = %q, addr = 58, %s},'
  return entry:format(name, peer.port, options or "")
end

local function refused(status, code, response)
  assert.same({ status, code }, { response.status, (response.json or {}).code }, response.body)
  assert.is_string(response.json.message)
  return response.json.message
end

local function accepted(response)
  assert.same({ 200, { ok = true } }, { response.status, response.json })
end

-- A timer runs on while the test does.
local function seconds_on(gateway)
  local minutes, seconds = gateway:shown("timer"):match("(%d+):(%d+)")
  return minutes * 60 + seconds
end

local function refusal_to_start(options)
  local output, status, errors =
    shell.run(Gateway.command(options, shell.folder(), Peer.free_port()))
  assert.same({ "", 1 }, { output, status })
  return errors
end

describe("the gateway", function()
  after_each(shell.clean_up)

  it("starts with simulators, and leaves nothing behind", function()
    local gateway = Gateway.start()
    local signs = gateway:request("GET", "/signs").json.signs
    assert.same(
      { name = "lobby", family = "m500", markup = true, simulated = true, last = cjson.null },
      signs[1]
    )
    for _, entry in ipairs(signs) do
      assert.is_true(entry.simulated)
      accepted(gateway:put(entry.name, "12\n"))
      assert.equal("12", gateway:shown(entry.name))
      accepted(gateway:put(entry.name, ""))
      assert.not_matches("12", gateway:shown(entry.name))
    end
    gateway.process.stop("INT")
    assert.is_nil((socket.connect("127.0.0.1", gateway.port)))
    assert.same({ "log\n", "" }, { shell.must("ls " .. gateway.folder), (gateway:log()) })
  end)

  it("runs as an ordinary user, from a checkout that is read-only", function()
    local folder = shell.folder()
    local copy = shell.quote(folder .. "/a checkout")
    shell.must(("mkdir %s && cp -R Makefile csrc lua examples %s"):format(copy, copy))
    shell.must(("chmod -R a+rX %s && chmod a-w %s"):format(folder, copy))
    shell.defer(function()
      shell.must("chmod u+w " .. copy)
    end)
    local as_user = shell.must("id -u") == "0\n"
      and "setpriv --reuid=65534 --regid=65534 --clear-groups "
    local command = "CFLAGS=-O0 " .. (as_user or "") .. copy .. "/" .. Gateway.START
    accepted(Gateway.start({ command = command }):put("lobby", "Hello"))
  end)

  it("names what is wrong with its settings", function()
    for part, options in pairs {
      ["set SIGN_GATEWAY_TOKEN"] = { host = "localhost" }, -- a name may be any address
      ["16 or more"] = { token = "" },
      ["an address and a port"] = { host = "127.0.0.1 ssl" },
      ["cannot read the signs file"] = { command = Gateway.START .. " no-such-file" },
      ["must return a table"] = { signs = "" },
      ["sign a: it needs a port"] = { signs = 'a = {family = "m500"}' },
      ["sign a: family must be"] = { signs = 'a = {family = "ports", port = "simulator"}' },
      ["sign a/b: a name"] = { signs = '["a/b"] = {family = "m500", port = "simulator"}' },
      ["adr"] = { signs = 'a = {family = "m500", port = "simulator", adr = 1}' },
    } do
      expect.contains(part, refusal_to_start(options))
    end
  end)

  for _, medium in ipairs { "pty", "tcp", "udp" } do
    it("delivers over " .. medium .. ", but not a preview", function()
      local peer = Peer.start(medium, "ack")
      local gateway = Gateway.start { signs = counter("lot", peer) }
      local preview =
        gateway:request("POST", "/signs/lot/preview", "77", { ["Content-Type"] = "text/plain" })
      expect.contains("<title>77</title>", preview.body)
      assert.equal(cjson.null, gateway:request("GET", "/signs").json.signs[1].last)
      accepted(gateway:put("lot", '{"text": 23}', JSON))
      expect.packet(PACKET, peer:received(12))
      assert.equal("23", gateway:shown("lot"))
    end)
  end

  it("reads text as a fed value", function()
    local gateway = Gateway.start()
    accepted(gateway:put("spaces", "1e3 \r\n"))
    expect.contains("no value", refused(400, "invalid", gateway:put("spaces", "nan")))
    assert.equal("1000", gateway:shown("spaces"))
    accepted(gateway:put("lobby", "1E3"))
    refused(400, "invalid", gateway:put("lobby", '{"text": "unavailable"}', JSON))
    assert.equal("1E3", gateway:shown("lobby"))
    accepted(gateway:put("lobby", "None", MARKUP))
    accepted(gateway:put("lobby", '{"markup": "Hi %s", "args": ["Nan"]}', JSON))
    assert.equal("Hi Nan", gateway:shown("lobby"))
  end)

  it("reads text, markup and JSON as the library does", function()
    local peer, board, bytes = Peer.start("tcp"), sign.m500 { port = "preview" }, ""
    local gateway = Gateway.start { signs = ('a = {family = "m500", port = %q}'):format(peer.port) }
    for _, case in ipairs {
      { "<red>Zoë", "Text/Plain; charset=utf-8", "<red>Zoë" },
      { "<red>100%", MARKUP, sign.message():red("100%") },
      { '{"text": "<red>"}', JSON, "<red>" },
      { '{"markup": "<red>%s %d", "args": ["<up>", 2]}', JSON, sign.message():red("<up> 2") },
    } do
      accepted(gateway:put("a", case[1], case[2]))
      bytes = bytes .. board:encode("show", case[3])
      assert.equal(bytes, peer:received(#bytes))
    end
  end)

  it("starts a timer, and leaves alerts to the service", function()
    local gateway = Gateway.start()
    accepted(gateway:put("timer", '{"countdown": "5:00"}', JSON))
    assert.near(300, seconds_on(gateway), 10)
    accepted(gateway:put("timer", '{"countup": 61}', JSON))
    assert.near(61, seconds_on(gateway), 10)
    accepted(gateway:put("timer", '{"clock": true}', JSON))
    refused(400, "invalid", gateway:put("timer", '{"countdown": -1.5}', JSON))
    refused(422, "unsupported", gateway:put("lobby", '{"countdown": 5}', JSON))
    refused(400, "invalid", gateway:put("lobby", '{"text": "a", "seconds": 5}', JSON))
  end)

  it("reads the clock only once it has the port", function()
    local peer, mark = Peer.start("pty"), shell.folder() .. "/later"
    local entry = [[t = {family = "dcdigital", port = %q, wait = 30}, [1] = (function()
      require("sign.runtime").wall_time = function()
        local hour = io.open(%q) and 11 or 10
        return os.time { year = 2030, month = 1, day = 1, hour = hour, min = 34 }
      end
    end)()]]
    local gateway = Gateway.start { signs = entry:format(peer.port, mark) }
    shell.start(("exec 3<%s; flock 3; echo; sleep 2; touch %s"):format(peer.port, mark)).read_line()
    accepted(gateway:put("t", '{"clock": true}', JSON))
    assert.matches("1134", peer:received(9))
    assert.matches("^11.34", gateway:shown("t"))
  end)

  it("draws a timer as it stands, and pauses and resumes it", function()
    local gateway = Gateway.start()
    refused(400, "invalid", gateway:request("POST", "/signs/timer/pause"))
    refused(422, "unsupported", gateway:request("POST", "/signs/lobby/pause"))
    accepted(gateway:put("timer", '{"countup": 0}', JSON))
    socket.sleep(1.1)
    accepted(gateway:request("POST", "/signs/timer/pause"))
    local paused = seconds_on(gateway)
    assert.is_true(paused >= 1)
    socket.sleep(1.1)
    accepted(gateway:request("POST", "/signs/timer/pause"))
    assert.equal(paused, seconds_on(gateway))
    accepted(gateway:request("POST", "/signs/timer/resume"))
    socket.sleep(1.1)
    assert.is_true(seconds_on(gateway) > paused)
    accepted(gateway:put("timer", "12"))
    refused(400, "invalid", gateway:request("POST", "/signs/timer/resume"))
  end)

  it("refuses bad requests, and keeps its picture", function()
    local gateway = Gateway.start()
    accepted(gateway:put("lobby", "kept"))
    for _, body in ipairs {
      "",
      "null",
      "[1]",
      '{"text": true}',
      '{"text": "a", "markup": "a"}',
      '{"text": "a", "port": "preview"}',
      '{"markup": "%d", "args": ["a"]}',
      '{"markup": "%s %s", "args": ["a"]}',
      '{"markup": "%s", "args": [null]}',
      '{"markup": "%s", "args": {"a": 1}}',
      ("["):rep(5000),
    } do
      refused(400, "invalid", gateway:put("lobby", body, JSON))
    end
    refused(400, "invalid", gateway:put("lobby", "\255"))
    expect.contains("column 1", refused(400, "invalid", gateway:put("lobby", "<gren>", MARKUP)))
    refused(422, "unsupported", gateway:put("lobby", "<freeze>a", MARKUP))
    refused(422, "unsupported", gateway:put("spaces", "<red>1", MARKUP))
    refused(415, "bad_type", gateway:put("lobby", "a", "application/x-www-form-urlencoded"))
    refused(413, "too_large", gateway:put("lobby", ("a"):rep(65537)))
    refused(404, "not_found", gateway:put("nobody", "a"))
    refused(404, "not_found", gateway:request("GET", "/nginx.conf"))
    local response = gateway:request("POST", "/signs/lobby", "a")
    refused(405, "bad_method", response)
    assert.same({ "PUT, DELETE", "kept" }, { response.headers.allow, gateway:shown("lobby") })
  end)

  it("takes a body of 64 KiB in chunks, and no more", function()
    local gateway = Gateway.start()
    local command = "printf '%%%ds' '{\"text\": 7}' | curl -s --noproxy '*' -T - -H "
      .. "'Content-Type: application/json' %ssigns/spaces"
    expect.contains('"ok":true', shell.must(command:format(65536, gateway.url)))
    expect.contains("too_large", shell.must(command:format(65537, gateway.url)))
  end)

  it("gives each failure of a sign its status, and lists it", function()
    local gone, held = Peer.start("tcp"), Peer.start("pty")
    local signs = counter("busy", held, "wait = 0.1")
      .. counter("io", gone)
      .. counter("nak", Peer.start("udp", "nak"))
      .. counter("timeout", Peer.start("tcp"), "timeout = 0.05, retries = 0")
    local gateway = Gateway.start { signs = signs }
    gone.stop()
    shell.start(("exec 3<%s; flock 3; echo; exec sleep 60"):format(held.port)).read_line()
    local cases = { { "busy", 503 }, { "io", 502 }, { "nak", 502 }, { "timeout", 504 } }
    for index, case in ipairs(cases) do
      local message = refused(case[2], case[1], gateway:put(case[1], "23"))
      local last = gateway:request("GET", "/signs").json.signs[index].last
      assert.same({ ok = false, code = case[1], message = message, time = last.time }, last)
      assert.not_matches("23", gateway:shown(case[1]))
      expect.contains(message, gateway:log())
    end
  end)

  it("has the same results and pictures in both workers", function()
    local gateway, previous = Gateway.start(), nil
    local function await_state(pid, state)
      Peer.await(function()
        return shell.read_file("/proc/" .. pid .. "/stat"):find(") " .. state .. " ", 1, true)
      end)
    end
    Peer.await(function()
      return #gateway:workers() == 2
    end)
    for index, paused in ipairs(gateway:workers()) do
      -- A busy worker may hold a lock, and one that has yet to stop may swallow a client's wake-up.
      await_state(paused, "S")
      shell.must("kill -STOP " .. paused)
      await_state(paused, "T")
      if previous then
        assert.equal(previous, gateway:shown("spaces"))
        assert.is_true(gateway:request("GET", "/signs").json.signs[3].last.ok)
      end
      previous = tostring(index)
      accepted(gateway:put("spaces", previous))
      shell.must("kill -CONT " .. paused)
    end
  end)

  it("refuses other origins, and without a token other hosts", function()
    local gateway = Gateway.start()
    for _, headers in ipairs {
      { Origin = "http://example.org" },
      { Origin = "http://127.0.0.1:1" },
      { Origin = "null" },
      { ["Sec-Fetch-Site"] = "same-site" },
      { Host = "example.org", Origin = "http://example.org" },
      { Host = "127.0.0.1.example.org" },
    } do
      refused(403, "forbidden", gateway:put("spaces", "1", nil, headers))
    end
    refused(403, "forbidden", gateway:request("GET", "/signs", nil, { Host = "example.org" }))
    assert.equal(cjson.null, gateway:request("GET", "/signs").json.signs[3].last)
    for _, host in ipairs { "localhost:8080", "[::1]:8080", "127.0.0.1" } do
      accepted(gateway:put("spaces", "1", nil, { Host = host, Origin = "http://" .. host }))
    end
  end)

  it("with a token, gives only the page to those who lack it", function()
    local gateway = Gateway.start { token = TOKEN, host = "localhost" }
    for _, path in ipairs { "/signs", "/signs/lobby/picture.svg", "/signs/nobody" } do
      refused(401, "unauthorized", gateway:request("GET", path))
    end
    refused(401, "unauthorized", gateway:request("GET", "/signs/lobby/page/choices"))
    refused(401, "unauthorized", gateway:request("POST", "/signs/timer/pause"))
    for _, wrong in ipairs { TOKEN, "Bearer " .. TOKEN:sub(2), "Basic " .. TOKEN } do
      refused(401, "unauthorized", gateway:put("spaces", "1", nil, { Authorization = wrong }))
    end
    assert.equal(200, gateway:request("GET", "/").status)
    local headers = { Authorization = "Bearer " .. TOKEN, Host = "signs.example.org" }
    accepted(gateway:put("spaces", "1", nil, headers))
    headers.Origin = "http://example.org"
    refused(403, "forbidden", gateway:put("spaces", "2", nil, headers))
  end)

  it("keeps users' text as text, under a strict policy", function()
    local gateway = Gateway.start()
    accepted(gateway:put("lobby", "</title><script>&"))
    local picture = gateway:request("GET", "/signs/lobby/picture.svg")
    assert.equal("&lt;/title&gt;&lt;script&gt;&amp;", gateway:shown("lobby"))
    local failure = gateway:put("lobby", '<"\27\255\nforged>', MARKUP)
    assert.not_matches("[%c\255]", refused(400, "invalid", failure))
    assert.equal("", gateway:log())
    for _, response in ipairs { picture, failure, gateway:request("HEAD", "/") } do
      expect.contains("default-src 'none'", response.headers["content-security-policy"])
      assert.equal("nosniff", response.headers["x-content-type-options"])
    end
  end)

  it("does what its README says", function()
    local gateway, answers = nil, ""
    local page = shell.read_file("examples/openresty/README.md")
    for language, code in page:gmatch("```(%a*)\n(.-)```") do
      if language == "lua" then
        local configured = Gateway.start { signs = code:match("^return {(.*)}\n$") }
        accepted(configured:put("practice", "Hello"))
      elseif not gateway then
        gateway = Gateway.start { command = code:match("^(.*)\n$") }
      else
        local commands = code:gsub("127%.0%.0%.1:8080", "127.0.0.1:" .. gateway.port)
        answers = answers .. shell.must("export no_proxy='*'\n" .. commands)
      end
    end
    assert.equal(('{"ok":true}\n'):rep(3), answers)
    assert.equal("Hi Zoe", gateway:shown("lobby"))
  end)
end)
