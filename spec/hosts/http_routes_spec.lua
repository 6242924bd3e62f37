-- The routes and the guards, which are the same in the gateway and in an installed service.
local cjson = require "cjson"
local Client = require "spec.support.http_client"
local expect = require "spec.support.expect"
local Gateway = require "spec.support.gateway"
local Http = require "spec.support.http_service"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"
local socket = require "socket"

local MARKUP, JSON, TOKEN = "text/x-sign-markup", "application/json", "0123456789abcdef"
local PACKET = "16 16 02 3A 06 01 00 00 32 33 3C 03"
local accepted, refused = Client.accepted, Client.refused

local function counter(name, peer, options)
  local entry = '%s = {family = "signaltech", port = %q, addr = 58, %s},'
  return entry:format(name, peer.port, options or "")
end

-- A timer runs on while the test does.
local function seconds_on(host)
  local minutes, seconds = host:shown("timer"):match("(%d+):(%d+)")
  return minutes * 60 + seconds
end

local function describe_routes(start, blanks_at_start)
  after_each(shell.clean_up)

  it("lists its signs, and shows and clears each", function()
    local host = start()
    local signs = host:request("GET", "/signs").json.signs
    assert.same(
      { 4, "lobby", "m500", true, cjson.null },
      { #signs, signs[1].name, signs[1].family, signs[1].markup, signs[1].last }
    )
    for _, entry in ipairs(signs) do
      assert.is_true(entry.simulated)
      accepted(host:put(entry.name, "12\n"))
      assert.equal("12", host:shown(entry.name))
      assert.near(os.time(), host:listed(entry.name).last.time, 60)
      accepted(host:put(entry.name, ""))
      assert.not_matches("12", host:shown(entry.name))
      accepted(host:put(entry.name, "12"))
      accepted(host:request("DELETE", "/signs/" .. entry.name))
      assert.not_matches("12", host:shown(entry.name))
    end
    accepted(host:request("GET", "/health"))
  end)

  for _, medium in ipairs { "pty", "tcp", "udp" } do
    it("delivers over " .. medium .. ", but not a preview", function()
      local peer = Peer.start(medium, "ack")
      local host = start { signs = counter("lot", peer) }
      local before = blanks_at_start and #peer:received(12) or 0
      local preview =
        host:request("POST", "/signs/lot/preview", "77", { ["Content-Type"] = "text/plain" })
      expect.contains("<title>77</title>", preview.body)
      assert.equal(cjson.null, host:request("GET", "/signs").json.signs[1].last)
      accepted(host:put("lot", '{"text": 23}', JSON))
      expect.packet(PACKET, peer:received(before + 12):sub(before + 1))
      assert.equal("23", host:shown("lot"))
    end)
  end

  it("reads text as a fed value", function()
    local host = start()
    accepted(host:put("spaces", "1e3 \r\n"))
    expect.contains("no value", refused(400, "invalid", host:put("spaces", "nan")))
    assert.equal("1000", host:shown("spaces"))
    accepted(host:put("lobby", "1E3"))
    refused(400, "invalid", host:put("lobby", '{"text": "unavailable"}', JSON))
    assert.equal("1E3", host:shown("lobby"))
    accepted(host:put("lobby", "None", MARKUP))
    accepted(host:put("lobby", '{"markup": "Hi %s", "args": ["Nan"]}', JSON))
    assert.equal("Hi Nan", host:shown("lobby"))
  end)

  it("reads text, markup and JSON as the library does", function()
    local peer, board = Peer.start("tcp"), sign.m500 { port = "preview" }
    local host = start { signs = ('a = {family = "m500", port = %q}'):format(peer.port) }
    local bytes = blanks_at_start and peer:received(#board:encode("clear")) or ""
    for _, case in ipairs {
      { "<red>Zoë", "Text/Plain; charset=utf-8", "<red>Zoë" },
      { "<red>100%", MARKUP, sign.message():red("100%") },
      { '{"text": "<red>"}', JSON, "<red>" },
      { '{"markup": "<red>%s %d", "args": ["<up>", 2]}', JSON, sign.message():red("<up> 2") },
    } do
      accepted(host:put("a", case[1], case[2]))
      bytes = bytes .. board:encode("show", case[3])
      assert.equal(bytes, peer:received(#bytes))
    end
  end)

  it("starts a timer", function()
    local host = start()
    accepted(host:put("timer", '{"countdown": "5:00"}', JSON))
    assert.near(300, seconds_on(host), 10)
    accepted(host:put("timer", '{"countup": 61}', JSON))
    assert.near(61, seconds_on(host), 10)
    accepted(host:put("timer", '{"clock": true}', JSON))
    refused(400, "invalid", host:put("timer", '{"countdown": -1.5}', JSON))
    refused(422, "unsupported", host:put("lobby", '{"countdown": 5}', JSON))
  end)

  it("draws a timer as it stands, and pauses and resumes it", function()
    local host = start()
    refused(400, "invalid", host:request("POST", "/signs/timer/pause"))
    refused(422, "unsupported", host:request("POST", "/signs/lobby/pause"))
    assert.equal(cjson.null, host:listed("timer").last)
    refused(400, "invalid", host:put("timer", '{"pause": true}', JSON))
    refused(400, "invalid", host:put("timer", '{"resume": false}', JSON))
    refused(422, "unsupported", host:put("lobby", '{"resume": true}', JSON))
    accepted(host:put("timer", '{"countup": 0}', JSON))
    socket.sleep(1.1)
    accepted(host:request("POST", "/signs/timer/pause"))
    local paused = seconds_on(host)
    assert.is_true(paused >= 1)
    socket.sleep(1.1)
    accepted(host:request("POST", "/signs/timer/pause"))
    assert.equal(paused, seconds_on(host))
    accepted(host:request("POST", "/signs/timer/resume"))
    socket.sleep(1.1)
    assert.is_true(seconds_on(host) > paused)
    accepted(host:put("timer", "12"))
    refused(400, "invalid", host:request("POST", "/signs/timer/resume"))
  end)

  it("pauses and resumes a timer by PUT too", function()
    local host = start()
    accepted(host:put("timer", '{"countdown": "5:00"}', JSON))
    accepted(host:put("timer", '{"pause": true}', JSON))
    local paused = seconds_on(host)
    socket.sleep(1.1)
    assert.equal(paused, seconds_on(host))
    accepted(host:put("timer", '{"resume": true}', JSON))
    socket.sleep(1.1)
    assert.is_true(seconds_on(host) < paused)
  end)

  it("refuses bad requests, and keeps its picture", function()
    local host = start()
    accepted(host:put("lobby", "kept"))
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
      '{"text": "満車"}',
      ("["):rep(5000),
    } do
      refused(400, "invalid", host:put("lobby", body, JSON))
    end
    refused(400, "invalid", host:put("lobby", "\255"))
    expect.contains("column 1", refused(400, "invalid", host:put("lobby", "<gren>", MARKUP)))
    refused(422, "unsupported", host:put("lobby", "<freeze>a", MARKUP))
    refused(422, "unsupported", host:put("spaces", "<red>1", MARKUP))
    refused(415, "bad_type", host:put("lobby", "a", "application/x-www-form-urlencoded"))
    refused(413, "too_large", host:put("lobby", ("a"):rep(65537)))
    refused(404, "not_found", host:put("nobody", "a"))
    refused(404, "not_found", host:request("GET", "/nginx.conf"))
    assert.is_true(host:request("DELETE", "/signs/lobby%00x").status >= 400)
    local response = host:request("POST", "/signs/lobby", "a")
    refused(405, "bad_method", response)
    assert.same({ "PUT, DELETE", "kept" }, { response.headers.allow, host:shown("lobby") })
  end)

  it("takes a body of 64 KiB in chunks, and no more", function()
    local host = start()
    local command = "printf '%%%ds' '{\"text\": 7}' | curl -s --noproxy '*' -T - -H "
      .. "'Content-Type: application/json' %ssigns/spaces"
    expect.contains('"ok":true', shell.must(command:format(65536, host.url)))
    expect.contains("too_large", shell.must(command:format(65537, host.url)))
  end)

  it("gives each failure of a sign its status, and lists it", function()
    local signs = counter("io", { port = "tcp://127.0.0.1:" .. Peer.free_port() })
      .. counter("nak", Peer.start("udp", "nak"))
      .. counter("timeout", Peer.start("tcp"), "timeout = 0.05, retries = 0")
    local host = start { signs = signs }
    for code, status in pairs { io = 502, nak = 502, timeout = 504 } do
      local message = refused(status, code, host:put(code, "23"))
      local last = host:listed(code).last
      assert.same({ ok = false, code = code, message = message, time = last.time }, last)
      assert.not_matches("23", host:shown(code))
      expect.contains((message:gsub("; the service keeps.*", "")), host:log())
    end
    local health = host:request("GET", "/health")
    assert.same({ 503, false, 3 }, { health.status, health.json.ok, #health.json.problems })
  end)

  it("refuses other origins, and without a token other hosts", function()
    local host = start()
    for _, headers in ipairs {
      { Origin = "http://example.org" },
      { Origin = "http://127.0.0.1:1" },
      { Origin = "null" },
      { ["Sec-Fetch-Site"] = "same-site" },
      { Host = "example.org", Origin = "http://example.org" },
      { Host = "127.0.0.1.example.org" },
    } do
      refused(403, "forbidden", host:put("spaces", "1", nil, headers))
    end
    refused(403, "forbidden", host:request("GET", "/signs", nil, { Host = "example.org" }))
    assert.equal(cjson.null, host:request("GET", "/signs").json.signs[3].last)
    for _, name in ipairs { "localhost:8080", "[::1]:8080", "127.0.0.1" } do
      accepted(host:put("spaces", "1", nil, { Host = name, Origin = "http://" .. name }))
    end
  end)

  it("overlooks no origin among many headers", function()
    local host = start()
    for _, count in ipairs { 110, 200 } do
      local head = "DELETE /signs/lobby HTTP/1.0\r\nHost: localhost\r\n" .. ("A: b\r\n"):rep(count)
      local connection = host:connect(head .. "Origin: http://example.org\r\n\r\n")
      assert.matches(" 40[03] ", connection:receive())
    end
  end)

  it("with a token, gives only the page to those who lack it", function()
    local host = start { token = TOKEN, host = "localhost" }
    for _, path in ipairs { "/signs", "/health", "/signs/lobby/picture.svg", "/signs/nobody" } do
      refused(401, "unauthorized", host:request("GET", path))
    end
    refused(401, "unauthorized", host:request("GET", "/signs/lobby/page/choices"))
    refused(401, "unauthorized", host:request("POST", "/signs/timer/pause"))
    for _, wrong in ipairs { TOKEN, "Bearer " .. TOKEN:sub(2), "Basic " .. TOKEN } do
      refused(401, "unauthorized", host:put("spaces", "1", nil, { Authorization = wrong }))
    end
    assert.equal(200, host:request("GET", "/").status)
    local headers = { Authorization = "Bearer " .. TOKEN, Host = "signs.example.org" }
    accepted(host:put("spaces", "1", nil, headers))
    headers.Origin = "http://example.org"
    refused(403, "forbidden", host:put("spaces", "2", nil, headers))
  end)

  it("keeps users' text as text, under a strict policy", function()
    local host = start()
    accepted(host:put("lobby", "</title><script>&"))
    local picture = host:request("GET", "/signs/lobby/picture.svg")
    assert.equal("&lt;/title&gt;&lt;script&gt;&amp;", host:shown("lobby"))
    local failure = host:put("lobby", '<"\27\255\nforged>', MARKUP)
    assert.not_matches("[%c\255]", refused(400, "invalid", failure))
    assert.not_matches("[\27\255]", (host:log()))
    assert.not_matches("\nforged", (host:log()))
    for _, response in ipairs { picture, failure, host:request("HEAD", "/") } do
      expect.contains("default-src 'none'", response.headers["content-security-policy"])
      assert.equal("nosniff", response.headers["x-content-type-options"])
    end
  end)
end

describe("the gateway", function()
  describe_routes(Gateway.start, false)
end)

describe("an installed service", function()
  local installed

  setup(function()
    installed = Http.install()
  end)
  teardown(function()
    installed.remove()
  end)

  describe_routes(function(options)
    options = options or {}
    options.signctl = installed.signctl
    return Http.start(options)
  end, true)
end)
