-- What only the service does over HTTP. spec/hosts/http_routes_spec.lua has the shared routes.
local expect = require "spec.support.expect"
local Http = require "spec.support.http_service"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local socket = require "socket"

local JSON, TOKEN = "application/json", "0123456789abcdef"
local LOBBY = 'lobby = {family = "m500", port = "simulator", schedule = "OPEN"},'
local PACKET = expect.bytes "16 16 02 3A 06 01 00 00 32 33 3C 03" -- 23, for address 58
local accepted, refused = Http.accepted, Http.refused

local function counter(port, options)
  return ('lot = {family = "signaltech", port = %q, addr = 58, %s},'):format(port, options or "")
end

local function assert_covered(response)
  assert.same({ 202, true, false }, { response.status, response.json.ok, response.json.delivered })
end

describe("a request over HTTP", function()
  after_each(shell.clean_up)

  local function state_of(http, name)
    local state = http:listed(name).state
    return { state.showing, state.text }
  end

  it("finds a simulated sign of each family, if there is no file", function()
    local http, names = Http.start { signs = false }, {}
    for index, entry in ipairs(http:request("GET", "/signs").json.signs) do
      names[index] = entry.name
      accepted(http:put(entry.name, "12"))
    end
    assert.same({ "alpha", "dcdigital", "m500", "signaltech", "tricolor" }, names)
    http.service:signal("HUP")
    assert.equal("12", http:shown("alpha"))
    assert.equal(0, http.service:stop("TERM"))
  end)

  it("sets a value, which DELETE takes away, and both show in the state", function()
    local http = Http.start { signs = LOBBY }
    http.service:await_shown("lobby", "OPEN")
    assert.same({ "schedule", "OPEN" }, state_of(http, "lobby"))
    accepted(http:put("lobby", "SALE"))
    assert.same({ "set", "SALE" }, state_of(http, "lobby"))
    local since = http:listed("lobby").since
    assert.near(os.time(), since, 60)
    socket.sleep(1.1)
    accepted(http:put("lobby", "SALE"))
    assert.equal(since, http:listed("lobby").since)
    accepted(http:request("DELETE", "/signs/lobby"))
    assert.same({ "schedule", "OPEN" }, state_of(http, "lobby"))
    assert.is_true(http:listed("lobby").since > since)
  end)

  it("raises and dismisses an alert, and is told of a value that it covers", function()
    local http = Http.start { signs = LOBBY }
    accepted(http:put("lobby", '{"text": "FIRE", "seconds": 600, "priority": 2}', JSON))
    assert_covered(http:put("lobby", '{"text": "DRILL", "seconds": 600}', JSON))
    assert_covered(http:put("lobby", "SALE"))
    assert.same({ "alert", "FIRE" }, state_of(http, "lobby"))
    accepted(http:put("lobby", '{"dismiss": true}', JSON))
    assert.same({ "set", "SALE" }, state_of(http, "lobby"))
  end)

  it("adds to a number, and adds and removes a page", function()
    local http = Http.start()
    accepted(http:put("spaces", "41"))
    accepted(http:put("spaces", '{"add": 1}', JSON))
    assert.same({ "set", "42" }, state_of(http, "spaces"))
    accepted(http:put("lobby", '{"page": "a", "text": "Done", "duration": 600}', JSON))
    assert_covered(http:put("lobby", '{"page": "b", "text": "Next"}', JSON))
    assert.same({ "page", "Done" }, state_of(http, "lobby"))
    accepted(http:put("lobby", '{"page": "a", "text": ""}', JSON))
    assert.same({ "page", "Next" }, state_of(http, "lobby"))
  end)

  it("that fails is kept, and the service is unhealthy until it is delivered", function()
    local port = Peer.free_port()
    local http = Http.start { signs = counter("tcp://127.0.0.1:" .. port) }
    local response = http:put("lot", "23")
    expect.contains("keeps the request", refused(502, "io", response))
    assert.is_true(response.json.kept)
    local health = http:request("GET", "/health")
    assert.same({ 503, "lot: " }, { health.status, health.json.problems[1]:sub(1, 5) })
    assert.equal(PACKET, Peer.start("tcp", "ack", port):received(12))
    Peer.await(function()
      return http:request("GET", "/health").status == 200
    end)
    assert.is_nil(http:put("lot", "nan").json.kept)
  end)

  it("for /health fails while the broker is away", function()
    local http = Http.start { flags = "--mqtt mqtt://127.0.0.1:" .. Peer.free_port() }
    local health = http:request("GET", "/health")
    assert.same({ 503, 1 }, { health.status, #health.json.problems })
    expect.contains("mqtt://127.0.0.1:", health.json.problems[1])
  end)

  describe("that waits for its sign", function()
    local http, peer, holder

    local function begin_put(value)
      local pending = http:begin("PUT", "/signs/lot", value)
      accepted(http:put("lobby", "later")) -- so the service has read it
      assert.is_false(pending:has_answer())
      return pending
    end

    before_each(function()
      peer = Peer.start("pty", "ack")
      holder = shell.start(("exec 3<%s; flock 3; echo; exec sleep 99"):format(peer.port))
      holder.read_line()
      http = Http.start { signs = LOBBY .. counter(peer.port, "wait = 60") }
    end)

    it("gets 202 if a newer one replaces it", function()
      local older, newer = begin_put("11"), begin_put("23")
      holder.stop()
      assert_covered(older:finish())
      accepted(newer:finish())
      assert.equal(PACKET, peer:received(12):sub(-12))
    end)

    it("is delivered after a reload that changes the sign", function()
      local pending = begin_put("23")
      http.service:reload(LOBBY .. counter(peer.port, "wait = 59"))
      holder.stop()
      accepted(pending:finish())
      assert.equal(PACKET, peer:received(12):sub(-12))
    end)

    it("fails after a reload that removes the sign", function()
      local pending = begin_put("23")
      http.service:reload(LOBBY)
      holder.stop()
      expect.contains("has left the file", refused(502, "io", pending:finish()))
      refused(404, "not_found", http:put("lot", "23"))
    end)

    it("is answered when the service stops", function()
      local pending = begin_put("23")
      http.service:signal("TERM")
      expect.contains("stopping", refused(502, "io", pending:finish()))
      assert.equal(0, http.service:await_end())
    end)

    it("is carried out though its client has left", function()
      begin_put("11").connection:close()
      local pending = begin_put("23")
      pending.connection:setoption("linger", { on = true, timeout = 0 }) -- a reset
      pending.connection:close()
      holder.stop()
      Peer.await(function()
        return peer:received(12):sub(-12) == PACKET
      end)
      accepted(http:put("lot", "24"))
      assert.equal(0, http.service:stop("TERM"))
    end)
  end)

  it("for a picture gets it whole, however large, and however many ask", function()
    local http, pending = Http.start { signs = LOBBY }, {}
    for index = 1, 6 do
      pending[index] = http:begin("POST", "/signs/lobby/preview", index .. ("W"):rep(1000))
    end
    for index = 1, 6 do
      local svg = pending[index]:finish().body
      assert.is_true(#svg > 65536)
      assert.matches("<title>" .. index .. "W.*</svg>\n$", svg)
    end
    assert.equal("", (shell.run("cat /proc/" .. http.service.pid .. "/task/*/children")))
  end)

  it("for a picture fails alone if its process is killed", function()
    local http, pid = Http.start { signs = false }, nil
    local pending = http:begin("POST", "/signs/alpha/page/draft", ("<time>"):rep(10000))
    Peer.await(function()
      pid = shell.must("cat /proc/" .. http.service.pid .. "/task/*/children"):match("%d+")
      return pid
    end)
    accepted(http:put("m500", "Hello"))
    shell.must("kill -TERM " .. pid)
    refused(500, "internal", pending:finish())
    assert.equal("Hello", http:shown("m500"))
  end)
end)

describe("the service's HTTP port", function()
  local MOST_CONNECTIONS = 256
  local HEAD = "PUT /signs/lobby HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\n"

  after_each(shell.clean_up)

  local function refusal(flags, token, signctl)
    local command = "SIGN_HTTP_TOKEN=%s %s serve %s"
    local _, status, errors =
      shell.run(command:format(token or "", signctl or shell.SIGNCTL, flags), 30)
    assert.is_true(status == 1 or status == 2, errors)
    return errors
  end

  it("needs a good address, and a good token for any but loopback", function()
    local port, empty = Peer.free_port(), shell.write_file(shell.folder() .. "/token", "\n")
    expect.contains("set SIGN_HTTP_TOKEN", refusal("--http localhost:" .. port))
    expect.contains("16 or more", refusal("--http " .. port, "short"))
    local flags = ("--http %d --token-file %s"):format(port, empty)
    expect.contains("--token-file needs 16 or more", refusal(flags, TOKEN))
    expect.contains(empty .. ".gone", refusal(flags .. ".gone"))
    expect.contains("goes with --http", refusal("signs.lua --token-file " .. empty))
    for _, address in ipairs { "99999", "127.0.0.1", "http://127.0.0.1:" .. port } do
      expect.contains("--http takes a port", refusal("--http " .. address))
    end
  end)

  it("takes its token from a file, before SIGN_HTTP_TOKEN", function()
    local file = shell.write_file(shell.folder() .. "/token", TOKEN .. "\r\nmore\n")
    local http = Http.start { token = TOKEN:reverse(), flags = "--token-file " .. file }
    local other = { Authorization = "Bearer " .. TOKEN:reverse() }
    refused(401, "unauthorized", http:put("lobby", "a", nil, other))
    accepted(http:put("lobby", "a", nil, { Authorization = "Bearer " .. TOKEN }))
    assert.not_matches(TOKEN, http:log())
  end)

  it("is named if it is taken", function()
    local port = Http.start().port
    assert.matches("%-%-http " .. port .. ": .*in use", refusal("--http " .. port))
  end)

  it("says what is missing in a build without libmicrohttpd", function()
    local installed = Http.install()
    shell.defer(installed.remove)
    -- A module that cannot be loaded also hides any other copy on this machine.
    shell.must(("truncate -s 0 %s/lib/lua/*/sign/httpd.so"):format(installed.prefix))
    local errors = refusal("--http " .. Peer.free_port(), "", installed.signctl)
    expect.contains("install the package libmicrohttpd-dev", errors)
  end)

  it("does not let %00 end a path", function()
    local http = Http.start { signs = LOBBY }
    refused(404, "not_found", http:put("lobby%00.png", "a"))
    accepted(http:put("lob%62y?a=%00", "a"))
  end)

  it("shows nothing of a request that is cut short, and stops beside unfinished ones", function()
    local http = Http.start { signs = LOBBY }
    for _, bytes in ipairs {
      "",
      "\0\255\r\n\r\n",
      HEAD,
      HEAD .. "Content-Length: 9\r\n\r\nCUT",
      HEAD .. "Content-Length: 99999999\r\n\r\nCUT",
      HEAD .. "Transfer-Encoding: chunked\r\n\r\n3\r\nCUT\r\n",
    } do
      http:connect(bytes):close()
      http:connect(bytes)
    end
    accepted(http:put("lobby", "whole"))
    assert.equal(0, http.service:stop("TERM"))
    assert.not_matches("CUT", http:log())
  end)

  it("answers a client that has finished sending", function()
    local pending = Http.start():begin("PUT", "/signs/lobby", "a")
    pending.connection:shutdown("send")
    accepted(pending:finish())
  end)

  it("closes a connection that is idle for 10 seconds", function()
    local http = Http.start()
    local began = socket.gettime()
    assert.equal("closed", select(2, http:connect(HEAD):receive(1)))
    assert.is_true(socket.gettime() - began > 9)
  end)

  it("keeps 256 connections, and makes room among clients that drip bytes", function()
    local http, drippers, began = Http.start(), {}, socket.gettime()
    for index = 1, MOST_CONNECTIONS + 20 do
      drippers[index] = http:connect(HEAD .. "X-Slow: ")
    end
    local pending = http:begin("PUT", "/signs/lobby", "a")
    Peer.await(function()
      socket.sleep(0.1)
      for _, dripper in ipairs(drippers) do
        dripper:send("a")
      end
      return pending:has_answer()
    end)
    accepted(pending:finish())
    assert.is_true(socket.gettime() - began >= 2)
  end)

  it("drops none of a crowd of quick clients", function()
    local http, crowd = Http.start { signs = LOBBY }, {}
    for index = 1, MOST_CONNECTIONS + 100 do
      crowd[index] = http:begin("PUT", "/signs/lobby", '{"add": 1}', JSON)
    end
    for _, pending in ipairs(crowd) do
      assert.is_true(pending:finish().json.ok)
    end
    assert.equal(tostring(#crowd), http:shown("lobby"))
  end)
end)
