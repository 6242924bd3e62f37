local cjson = require "cjson"
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"
local Website = require "spec.support.website"

local TOKEN = "0123456789/abcdef"
local TIME = "%a+ %d+%-%d+%-%d+ [%d:]+"
local LOBBY =
  'lobby = {family = "m500", port = "simulator", schedule = sign.schedule():otherwise("OPEN")},'
local SIGNS = LOBBY
  .. 'gym = {family = "dcdigital", port = "simulator"},'
  .. 'spaces = {family = "signaltech", port = "simulator", addr = 58},'
local BROKEN = 'yard = {family = "m500", port = "/no/such/port"},'

local service

local function start(signs, options)
  service = Service.start_http(signs or SIGNS, options)
end

local function to(name, words)
  return ("%s --service %s --sign %s"):format(words, service.url, name)
end

local function state_of(name)
  return cjson.decode((signctl.run(to(name, "status --json")))).signs[1].state
end

local function with(environment, words)
  return shell.run(environment .. " " .. shell.SIGNCTL .. words)
end

-- Returns a function that feeds it a line, and one that waits for words on its standard error.
local function follow(words)
  local folder = shell.folder()
  shell.must(("cd %s && mkfifo input && touch errors"):format(folder))
  shell.start(("exec %s%s <%s/input 2>%s/errors"):format(shell.SIGNCTL, words, folder, folder))
  local input = assert(io.open(folder .. "/input", "w"))
  shell.defer(function()
    input:close()
  end)
  local function feed(line)
    input:write(line, "\n")
    input:flush()
  end
  local function await(part)
    Peer.await(function()
      return shell.read_file(folder .. "/errors"):find(part, 1, true)
    end)
  end
  return feed, await
end

describe("signctl, as a client of the service,", function()
  after_each(shell.clean_up)

  describe("status", function()
    it("says what each sign shows, why and since when", function()
      start()
      signctl.must(to("spaces", "show 23"))
      signctl.must(to("gym", "show --for 1h 12:34"))
      service:await_shown("lobby", "OPEN")
      local lines = {
        'gym     "12:34" %(an alert, until T%) since T',
        'lobby   "OPEN" %(from its schedule%) since T',
        'spaces  "23" %(the set value%) since T\n',
      }
      local pattern = table.concat(lines, "\n"):gsub(" T", { [" T"] = " " .. TIME })
      assert.matches("^" .. pattern .. "$", (signctl.must("status --service " .. service.url)))
    end)

    it("ends with 1 for a problem, but not for another sign's", function()
      start(LOBBY .. BROKEN)
      signctl.run(to("yard", "show Hi"))
      local output, status = signctl.run("status --service " .. service.url)
      assert.matches("\nyard   nothing sent yet %(the set value%); PROBLEM: .*No such file", output)
      assert.equal(1, status)
      output, status = signctl.run("status --json --service " .. service.url)
      local report = cjson.decode(output)
      assert.same({ 1, false, "io" }, { status, report.ok, report.signs[2].state.code })
      assert.matches("^lobby [^\n]*\n$", (signctl.must(to("lobby", "status"))))
    end)

    it("says that the broker is away", function()
      start(LOBBY, { flags = "--mqtt mqtt://127.0.0.1:" .. Peer.free_port() })
      local output, status = signctl.run("status --service " .. service.url)
      expect.contains("\nPROBLEM: the broker is away: mqtt://127.0.0.1:", output)
      assert.equal(1, status)
      output = signctl.run("status --json --service " .. service.url)
      expect.contains("mqtt://", cjson.decode(output).broker_problem)
    end)

    it("keeps a sign's text from controlling the terminal", function()
      local site = Website.start()
      local state = { ok = true, showing = "set", text = "a\27[2J\194\155b\nc" }
      local signs = { { name = "x", since = 0, state = state } }
      site:set("/signs", Website.answer(200, cjson.encode { signs = signs }))
      site:set("/health", Website.answer(200, '{"ok": true}'))
      for _, words in ipairs { "status", "status --json" } do
        local output = signctl.must(words .. " --service " .. site.url)
        assert.matches("^[ -~]*%[2J[^\155\n]*c[ -~]*\n$", output)
      end
    end)

    it("ends with 1 if there is no service", function()
      local port = Peer.free_port()
      local message = ("no answer from the service at http://127.0.0.1:%d: cannot connect"):format(
        port
      )
      signctl.fails(1, message, "status --service " .. port)
      local site = Website.start()
      site:set("/signs", Website.answer(200, "<html>"))
      signctl.fails(1, "does not answer as signctl serve does", "status --service " .. site.url)
      signctl.fails(2, "status needs --service or SIGN_SERVICE", "status")
    end)
  end)

  it("sets text, markup and a file, and takes the value away", function()
    start()
    service:await_shown("lobby", "OPEN")
    local file = shell.write_file(shell.folder() .. "/text", "<red>From a file\n")
    signctl.must(to("lobby", "show '<red>' 5%"))
    signctl.must(to("lobby", "show --markup '<red>SALE'"))
    signctl.must(to("lobby", "clear"))
    signctl.must(to("lobby", "show --markup --file " .. file))
    expect.contains("no set value now", select(2, signctl.must(to("lobby", "show ''"))))
    assert.equal("OPEN|<red> 5%|SALE|OPEN|From a file|OPEN", (service:history("lobby")))
  end)

  it("reaches a port that the service holds, and names that way when a port is busy", function()
    local virtual = signctl.serve("signaltech", { addrs = "58" })
    start(('a = {family = "signaltech", port = %q, addr = 58}'):format(virtual.port))
    signctl.must("show 23 --service " .. service.url)
    repeat
    until assert(virtual.read_line()):find("23")
    local direct = "show -t signaltech -a 58 --wait 0.1 -p " .. virtual.port
    signctl.fails(1, "0.1 s\nIf signctl serve holds it", direct .. " 5")
    signctl.fails(1, "--service URL --sign NAME", direct .. " -", "5\n")
  end)

  it("makes an alert, and says when it covers a value", function()
    start()
    signctl.must(to("lobby", "show --for 1h Fire drill"))
    assert.near(os.time() + 3600, state_of("lobby")["until"], 120)
    local _, errors = signctl.must(to("lobby", "show Later"))
    expect.contains("lobby: the request was accepted, but an alert", errors)
    signctl.must(to("lobby", "clear --for 1h"))
    assert.same({ "alert", "" }, { state_of("lobby").showing, state_of("lobby").text })
  end)

  it("runs a timer", function()
    start()
    signctl.fails(2, "start one first", to("gym", "timer pause"))
    signctl.must(to("gym", "timer down 50m"))
    assert.near(os.time() + 3000, state_of("gym")["until"], 120)
    signctl.must(to("gym", "timer pause"))
    assert.is_nil(state_of("gym")["until"])
    signctl.must(to("gym", "timer resume down"))
    assert.is_number(state_of("gym")["until"])
    signctl.must(to("gym", "timer up"))
    assert.matches("^0?0:%d%d$", state_of("gym").text)
    signctl.fails(2, "lobby has no timer", to("lobby", "timer down 5"))
  end)

  it("tells a failure that is kept from content that is refused", function()
    start(SIGNS .. BROKEN)
    signctl.fails(1, "the service keeps the request", to("yard", "show Hi"))
    signctl.fails(1, "the service keeps the request", to("yard", "show -"), "Hi\n")
    signctl.fails(2, "takes no markup", to("spaces", "show --markup '<red>1'"))
    signctl.fails(2, "no value", to("lobby", "show --markup --file -"), "nan\n")
    signctl.fails(2, "64 KiB", to("lobby", "show --file -"), ("x"):rep(70000))
  end)

  it("helps with a sign's name", function()
    start()
    for _, words in ipairs { "show 1", "show -", "clear", "timer up", "status" } do
      signctl.fails(2, 'did you mean "lobby"', to("loby", words))
    end
    signctl.fails(2, "unknown sign", to("gym/pause", "clear"))
    signctl.fails(2, "choose one with --sign", "clear --service " .. service.url)
  end)

  it("refuses what cannot work, and sends nothing", function()
    local site = Website.start()
    for words, message in pairs {
      ["show --slot 2 a"] = "--slot cannot work through a service",
      ["show --image a.png"] = "--image cannot",
      ["show -t m500 a"] = "-t cannot",
      ["show -a 1 a"] = "-a cannot",
      ["show --no-keep-open a"] = "--no-keep-open cannot",
      ["show --for 0 a"] = "above 0",
      ["show --for soon a"] = "--for takes a duration",
      ["show --for 1 --stale 1 -"] = "do not go with --for",
      ["show --token-file - -"] = "both the token and the values",
      ["clear --release"] = "--release cannot",
      ["timer down"] = "needs a duration",
      ["timer down 5 --hold"] = "--hold cannot",
      ["timer down 5 --work 1"] = "go with timer intervals",
      ["timer pause 5"] = "down, up or nothing",
      ["timer pause --for 5"] = "--for goes with",
      ["timer intervals --work 1 --rounds 1"] = "intervals cannot",
    } do
      signctl.fails(2, message, words .. " --service " .. site.url)
    end
    for _, url in ipairs { "''", "ftp://127.0.0.1:1", "http://me:secret@127.0.0.1:1" } do
      signctl.fails(2, "take a URL such as", "status --service " .. url)
    end
    signctl.fails(2, "--for goes with --service", "show -t m500 -p preview --for 5 a")
    assert.same({}, site:requests())
  end)

  it("takes SIGN_SERVICE, unless the command line names a sign itself", function()
    start(LOBBY)
    local environment = "SIGN_PORT=preview SIGN_SERVICE=" .. service.url
    local file = shell.write_file(shell.folder() .. "/signs.lua", "return {" .. LOBBY .. "}")
    assert.equal(0, (select(2, with(environment, "show Mine"))))
    expect.contains("One", (select(3, with(environment, "show -t m500 One"))))
    expect.contains("Two", (select(3, with(environment, "show --sign lobby Two -c " .. file))))
    expect.contains("missing option '-t'", (select(3, with(environment, "show -p preview 3"))))
    expect.contains('"Mine"', (with(environment, "status")))
  end)

  describe("show -", function()
    it("skips to the newest line that the sign can show", function()
      start()
      local _, status, errors = signctl.run(to("spaces", "show -"), "1\n2\nnan\n123456789\n\n")
      assert.matches("^signctl: line 3: [^\n]*no value[^\n]*\nsignctl: line 4: [^\n]*\n$", errors)
      assert.same({ 2, "2" }, { status, state_of("spaces").text })
    end)

    it("takes a stale value away, and goes on", function()
      start()
      local feed = follow(to("lobby", "show --stale 1 -"))
      feed("Fresh")
      service:await("shows Fresh")
      service:await_shown("lobby", "OPEN")
      feed("Fresh")
      service:await("shows Fresh", 2)
    end)

    it("waits for a service that is away, and gives a new one the value again", function()
      local port = Peer.free_port()
      local feed, await = follow("show --refresh 0.2 - --service " .. port)
      feed("Early")
      await("cannot connect")
      for _ = 1, 2 do
        start(LOBBY, { port = port })
        service:await_shown("lobby", "Early")
        await("up to date again")
        service:stop("TERM")
      end
      signctl.fails(1, "cannot connect", "show - --service " .. port, "Late\n")
    end)

    it("keeps the service's value current while the sign is failing", function()
      start(BROKEN)
      local feed, await = follow(to("yard", "show --stale 1 -"))
      feed("Hi")
      await("the service keeps the request")
      Peer.await(function()
        return state_of("yard").showing == "nothing"
      end)
    end)

    it("sends only changes, unless each line is an alert", function()
      local site = Website.start()
      site:set("/signs", Website.answer(200, '{"signs": [{"name": "a"}]}'))
      site:set("/signs/a", Website.answer(200, '{"ok": true}'))
      local count = 0
      for _, case in ipairs { { "", 2 }, { "--for 5", 3 } } do
        local feed, await = follow(("show - %s --service %s"):format(case[1], site.url))
        feed("1")
        site:await(count + 2)
        feed("1\nnan")
        await("line 3")
        feed("nan")
        await("line 4")
        count = count + case[2]
        assert.equal(count, #site:await(count))
      end
    end)
  end)

  describe("with a token,", function()
    it("takes it from the environment or a file, and never prints it", function()
      start(LOBBY, { prefix = "env SIGN_HTTP_TOKEN=" .. TOKEN })
      local file = shell.write_file(shell.folder() .. "/token", TOKEN .. "\n")
      signctl.must(to("lobby", "show Hi --token-file " .. file))
      expect.contains('"Hi"', (with("SIGN_HTTP_TOKEN=" .. TOKEN, to("lobby", "status"))))
      signctl.fails(1, "needs its token", to("lobby", "show -"))
      for token, expected in pairs { [TOKEN .. "x"] = 1, [TOKEN .. "\r\nX: 1"] = 2 } do
        local _, status, errors =
          with("SIGN_HTTP_TOKEN=" .. shell.quote(token), to("lobby", "clear"))
        assert.equal(expected, status)
        expect.contains("SIGN_HTTP_TOKEN", errors)
        assert.is_nil(errors:find("abcdef"))
      end
    end)

    it("follows no redirect, and repeats no answer that quotes it", function()
      local site, other = Website.start(), Website.start()
      local function complaint(answer)
        site:set("/signs", answer)
        return (select(3, with("SIGN_HTTP_TOKEN=" .. TOKEN, "status --service " .. site.url)))
      end
      local redirect = Website.answer(307, "", "Location: " .. other.url .. "/signs")
      expect.contains("a redirect, which is not followed", complaint(redirect))
      assert.same({}, other:requests())
      local echo = Website.answer(500, cjson.encode { code = "io", message = "got " .. TOKEN })
      expect.contains("got (the token)\n", complaint(echo))
    end)
  end)

  it("reaches loopback through no proxy, and other hosts through one", function()
    start(LOBBY)
    local proxy = Website.start()
    for _, host in ipairs { "127.0.0.1", "LocalHost", "127.1" } do
      local words = "status --service " .. service.url:gsub("127.0.0.1", host)
      expect.contains("lobby", (with("http_proxy=" .. proxy.url, words)))
    end
    assert.same({}, proxy:requests())
    with("http_proxy=" .. proxy.url, "status --service http://signs.invalid")
    expect.contains("GET http://signs.invalid/signs ", proxy:requests()[1].head)
  end)

  it("says what a build without libcurl lacks", function()
    local hide = [[LUA_INIT='package.preload["sign.curl"] = error']]
    local _, status, errors = with(hide, "status --service 1")
    expect.contains("install the package libcurl4-openssl-dev", errors)
    assert.equal(1, status)
  end)
end)
