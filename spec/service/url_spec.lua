local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"
local Website = require "spec.support.website"

local answer = Website.answer
local MIB = 1024 * 1024
local SECRET_HEADER = 'headers = {["X-Key"] = "hush-header", ["X-Empty"] = ""}'

local function sign_of(name, url, keys)
  local entry = '%s = {family = "alpha", port = "simulator", follow = {url = %q, %s}},'
  return entry:format(name, url, keys or "")
end

local function with_login(url)
  return (url:gsub("://", "://hush-user:hush%%2Dword@"))
end

local function redirect(location)
  return answer(302, "moved", "Location: " .. location)
end

local function gzip(text)
  return (shell.must("gzip <" .. shell.write_file(shell.folder() .. "/body", text)))
end

describe("a followed URL", function()
  local website, url

  before_each(function()
    website = Website.start()
    url = website.url .. "/"
    website:set("/", answer(200, "one"))
  end)
  after_each(shell.clean_up)

  it("is fetched again and again, and its value outlasts a failure", function()
    local service = Service.start(sign_of("a", url:gsub("127.0.0.1", "localhost"), "poll = 0.05"))
    service:await_shown("a", "one")
    website:set("/", answer(500, "oops"))
    service:await("the server answered 500 (internal error)")
    website:set("/", answer(200, "two\n"))
    service:await("has a good value again")
    service:await_shown("a", "two")
    assert.equal("one|two", (service:history("a")))
  end)

  it("is fetched once for all its signs, even those that a reload adds", function()
    website:set("/", answer(200, '{"x": "left", "y": "right"}'))
    local signs = sign_of("a", url, 'field = "x"') .. sign_of("b", url, 'field = "y"')
    local service = Service.start(signs)
    service:await_shown("b", "right")
    service:reload(signs .. sign_of("c", url, 'field = "y"'))
    service:await_shown("c", "right")
    assert.equal("left", (service:history("a")))
    assert.equal(1, #website:requests())
  end)

  it("is read in the encoding that it comes in", function()
    local cases = {
      utf8 = { answer(200, "\239\187\191Café\r\n"), "Café" },
      utf16 = { answer(200, "\255\254C\0a\0f\0\233\0"), "Café" },
      latin = { answer(200, "Caf\233", "Content-Type: text/plain; charset=utf-8"), "Café" },
      liar = { answer(200, "Café", "Content-Type: text/plain; charset=ISO-8859-1"), "Café" },
      dos = { answer(200, "Caf\130", 'content-type: text/plain;charset="IBM850"'), "Café" },
      unknown = { answer(200, "Café", "Content-Type: text/plain; charset=none"), "Café" },
      packed = { answer(200, gzip("Café"), "Content-Encoding: gzip"), "Café" },
      hints = { { bytes = "HTTP/1.1 103 Hints\r\n\r\n" .. answer(200, "late").bytes }, "late" },
    }
    local signs = ""
    for name, case in pairs(cases) do
      website:set("/" .. name, case[1])
      signs = signs .. sign_of(name, url .. name)
    end
    local service = Service.start(signs)
    for name, case in pairs(cases) do
      service:await_shown(name, case[2])
    end
  end)

  it("names the cause of each failure, and no secret", function()
    local long = ("x"):rep(MIB + 1)
    local cases = {
      echo = { { bytes = "HTTP/1.1 403 hush\r\n\r\nhush", ending = "hang" }, "answered 403" },
      long = { answer(200, long), "longer than 1 MiB" },
      bomb = { answer(200, gzip(long), "Content-Encoding: gzip"), "longer than 1 MiB" },
      endless = { { bytes = "HTTP/1.1 200 OK\r\n\r\n", ending = "endless" }, "longer than 1 MiB" },
      head = { { bytes = "HTTP/1.1 200 OK\r\n", ending = "endless" }, "headers are too long" },
      cut = { { bytes = answer(200, "1234").bytes:sub(1, -3) }, "closed before a whole answer" },
      silent = { {}, "closed before a whole answer" },
      other = { { bytes = "SSH-2.0-hush\r\n" }, "not HTTP" },
      damaged = { answer(200, "hush hush", "Content-Encoding: gzip"), "compression is damaged" },
      file = { redirect("file://" .. website.folder .. "/hush"), "no http or https URL" },
      nowhere = { answer(302, ""), "answered 302" },
    }
    local closed = "http://127.0.0.1:" .. Peer.free_port()
    local signs = sign_of("closed", with_login(closed) .. "?hush", SECRET_HEADER)
    for name, case in pairs(cases) do
      website:set("/" .. name, case[1])
      signs = signs .. sign_of(name, with_login(url) .. name .. "?key=hush", SECRET_HEADER)
    end
    local service = Service.start(signs)
    service:await("cannot fetch the URL " .. closed .. ": cannot connect: Connection refused")
    for name, case in pairs(cases) do
      local start = ("%s: cannot fetch the URL %s%s: "):format(name, url, name)
      service:await(start)
      expect.contains(case[2], service:log():match(start:gsub("%p", "%%%0") .. "[^\n]*"))
    end
    assert.equal(0, service:count("hush"), service:log())
  end)

  it("follows five redirects, and no more", function()
    for hop = 1, 6 do
      website:set("/" .. hop, redirect(hop == 1 and "/" or hop - 1))
    end
    local service = Service.start(sign_of("a", url .. "5") .. sign_of("b", url .. "6"))
    service:await_shown("a", "one")
    service:await("/6: it redirects more than 5 times")
  end)

  for name, locate in pairs {
    host = function()
      return website, "//localhost:" .. website.port
    end,
    port = function()
      local other = Website.start()
      return other, other.url
    end,
  } do
    it("gives its headers and login to no other " .. name, function()
      local other, other_url = locate()
      website:set("/first", redirect(url .. "second"))
      website:set("/second", redirect(other_url .. "/third"))
      other:set("/third", redirect("fourth"))
      other:set("/fourth", answer(200, "there"))
      Service.start(sign_of("a", with_login(url) .. "first?hush", SECRET_HEADER))
        :await_shown("a", "there")
      local own, others = website:requests(), other:requests()
      local login = shell.must("printf hush-user:hush-word | base64"):match("%S+")
      for index = 1, 2 do
        expect.contains("|X-Empty:|X-Key: hush-header|", own[index].head)
        expect.contains("|Authorization: Basic " .. login .. "|", own[index].head)
        local head = others[#others + 1 - index].head
        assert.is_nil(head:find("hush") or head:find("Authorization"), head)
      end
    end)
  end

  for form, header in pairs {
    seconds = "Retry-After: 2",
    date = "Date: Sun, 06 Nov 1994 08:49:37 GMT\r\nRetry-After: Sun, 06 Nov 1994 08:49:39 GMT",
  } do
    it("obeys Retry-After in " .. form .. ", and keeps its value, across reloads", function()
      local service = Service.start(sign_of("a", url, "poll = 0.05"))
      service:await_shown("a", "one")
      website:set("/", answer(429, "", header))
      service:await("429 (too many requests), and asked us to wait")
      local count = #website:requests()
      service:reload(sign_of("a", url, "poll = 0.04"))
      service:reload(sign_of("a", url, "poll = 0.04, " .. SECRET_HEADER))
      local requests = website:await(count + 1)
      assert.is_true(requests[count + 1].time - requests[count].time >= 1.99)
      assert.equal("one", (service:history("a")))
    end)
  end

  it("that hangs is given 10 seconds, alone, and holds up no other sign", function()
    local slow = Website.start()
    slow:set("/", { bytes = "HTTP/1.1 200 OK\r\n\r\n12", ending = "hang" })
    local signs = sign_of("a", url, "poll = 0.05") .. sign_of("b", slow.url, "poll = 0.05")
    local service = Service.start(signs)
    slow:await(1)
    service:reload(signs)
    website:set("/", answer(200, "two"))
    service:await_shown("a", "two")
    assert.equal(0, service:count("no whole answer"))
    socket.sleep(8)
    service:await("no whole answer came in 10 s")
    local requests = slow:await(2)
    assert.is_true(requests[2].time - requests[1].time > 9)
    assert.equal(0, service:stop("TERM"))
    assert.is_true(socket.gettime() < requests[2].time + 9, "the stop waited for the fetch")
    assert.equal(0, service:count("b shows"))
  end)

  it("leaves only its value in the state file, which shows after a restart", function()
    local body = '{"self": "/?hush", "next": [{"in": 7, "to": "Zoo"}], "pad": "%s"}'
    website:set("/", answer(200, body:format(("x"):rep(MIB - #body + 2))))
    local folder = shell.folder()
    local options = { folder = folder, flags = ("--state %s/state"):format(folder) }
    local secret = with_login(url) .. "?hush"
    local signs = sign_of("a", secret, 'field = "next.0.in", ' .. SECRET_HEADER)
      .. sign_of("b", secret, 'field = "next.0.to"')
      .. sign_of("c", url .. "small", 'as = "json"'):gsub(
        "},$",
        ', format = function() return "x" end},'
      )
    website:set("/small", answer(200, '{"self": "/?hush"}'))
    for _ = 1, 3 do
      local service = Service.start(signs, options)
      service:await_shown("a", "7")
      service:await_shown("b", "Zoo")
      service:reload(signs)
      assert.equal(0, service:stop("TERM"))
      assert.equal("7", (service:history("a")))
      local state = shell.read_file(folder .. "/state")
      assert(#state < 2000 and not state:find("hush"), state:sub(1, 2000))
      website:set("/", answer(503, ""))
    end
  end)

  it("goes through the environment's proxy, unless no_proxy names its host", function()
    local proxy = Website.start()
    proxy:set(url, answer(200, "by proxy"))
    proxy:set("127.0.0.1:" .. website.port, answer(407, ""))
    local signs = sign_of("a", url)
      .. sign_of("b", url:gsub("127.0.0.1", "localhost"), "")
      .. sign_of("c", url:gsub("http", "https"), "")
    local prefix = "env no_proxy=localhost http_proxy=localhost:%s https_proxy=%s"
    local service = Service.start(signs, { prefix = prefix:format(proxy.port, proxy.url) })
    service:await_shown("a", "by proxy")
    service:await_shown("b", "one")
    service:await("the proxy refused to connect to it: it wants a login")
  end)

  it("is refused if libcurl cannot read it", function()
    local service = Service.launch(sign_of("a", "http://hush@a^b.invalid/?hush"))
    assert.equal(2, service:await_end())
    expect.contains("sign a: the URL http://a^b.invalid/ has a mistake in", service:log())
    assert.equal(2, Service.launch(sign_of("a", "http://bücher.invalid/")):await_end())
  end)

  it("is refused by a build without libcurl, which does all else", function()
    local folder = shell.folder()
    local built = os.getenv("LUA_CPATH"):match("^(.-)/%?")
    shell.must(
      ("cp -R %s/sign %s && rm %s/sign/curl.so"):format(shell.quote(built), folder, folder)
    )
    local prefix = ("env LUA_CPATH='%s/?.so;;' "):format(folder)
    local plain = 'a = {family = "alpha", port = "simulator", schedule = "plain"}'
    local service = Service.start(plain, { prefix = prefix })
    service:reload(sign_of("a", url))
    assert.matches("sign a: a url needs libcurl[^\n]*stay as they were", service:log())
    for _, command in ipairs { "check ", "serve " } do
      local _, status, errors =
        shell.run(prefix .. shell.SIGNCTL .. command .. service.folder .. "/signs.lua")
      assert.equal(2, status)
      expect.contains("install the package libcurl4-openssl-dev", errors)
    end
  end)

  it("costs a service that has none no libcurl", function()
    local service = Service.start('a = {family = "alpha", port = "simulator"}')
    local maps = "/proc/" .. service.pid .. "/maps"
    assert.is_nil(shell.read_file(maps):find("libcurl"))
    service:reload(sign_of("a", url))
    expect.contains("libcurl", shell.read_file(maps))
  end)
end)
