local Browser = require "spec.support.browser"
local cjson = require "cjson"
local expect = require "spec.support.expect"
local Gateway = require "spec.support.gateway"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local TOKEN = "0123456789abcdef"

local function await_picture(browser, selector, title)
  local condition = "$(%q).naturalWidth > 0 && decodeURIComponent($(%q).src).includes('<title>%s<')"
  browser:await(condition:format(selector, selector, title))
end

local function await_text(browser, selector, part)
  browser:await(("!!$(%q)?.textContent.includes(%q)"):format(selector, part))
end

local function await_draft(browser, text)
  browser:await(("$('#message').value === %q"):format(text))
end

local function await_choices(browser)
  browser:await("!($('#pickers').hidden && $('#words').hidden && $('#timer').hidden)")
end

local function choose(browser, name)
  browser:click(("a[href='#%s']"):format(name))
  await_text(browser, "#name", name)
  await_choices(browser)
end

local function open(gateway)
  local browser = Browser.open(gateway.url)
  await_choices(browser)
  return browser
end

local function reload(browser)
  browser:post("/refresh", {})
  await_choices(browser)
end

describe("the gateway's page", function()
  after_each(shell.clean_up)

  it("previews markup as it is typed, sends it only on Send, and follows every sign", function()
    local gateway = Gateway.start()
    local browser = open(gateway)
    assert.is_true(browser:evaluate("$('#send').disabled"))
    browser:type("#message", "<wipe><red>SALE")
    await_picture(browser, "#preview", "SALE")
    await_text(browser, "#cost", "20 bytes, 83 ms on the wire at 2400 baud")
    assert.equal(cjson.null, gateway:request("GET", "/signs").json.signs[1].last)
    browser:click("#send")
    await_text(browser, "#status", "Sent to lobby.")
    await_picture(browser, "a[href='#lobby'] img", "SALE")
    gateway:put("shop", "From elsewhere")
    await_picture(browser, "a[href='#shop'] img", "From elsewhere")
    await_text(browser, "a[href='#shop']", "sec. ago")
    browser:click("#clear")
    await_text(browser, "#status", "Cleared lobby.")
    assert.not_matches("SALE", gateway:shown("lobby"))
    await_draft(browser, "<wipe><red>SALE")
    assert.equal("", browser:console())
  end)

  it("marks a mistake where it stands, and keeps the last good picture", function()
    local browser = open(Gateway.start())
    local function paste(text)
      browser:evaluate("$('#message').select()")
      browser:command("Input.insertText", { text = text })
    end
    browser:click("#message")
    paste("good")
    await_picture(browser, "#preview", "good")
    for _, case in ipairs {
      { "🚀 <gren>x", "At column 3: unknown tag", "<gren>" },
      { "a\n🚀<freeze>b", "At line 2, column 2: ", "<freeze>" },
      { "ab🐍c", "At column 3: ", "🐍" },
    } do
      paste(case[1])
      await_text(browser, "#problem", case[2])
      assert.equal(case[3], browser:evaluate("$('mark').textContent"))
      assert.is_true(browser:evaluate("$('#send').disabled"))
      await_picture(browser, "#preview", "good")
    end
  end)

  it("keeps each sign's draft, and saved layouts, through a reload", function()
    local browser = open(Gateway.start())
    browser:type("#message", "for the lobby")
    browser:type("#layout-name", "__proto__")
    browser:click("#save")
    choose(browser, "shop")
    await_draft(browser, "")
    assert.is_true(browser:evaluate("$('#draft-figure').hidden"))
    browser:type("#message", "for the shop")
    reload(browser)
    await_picture(browser, "#preview", "for the shop")
    browser:click("#layouts .open")
    await_draft(browser, "for the lobby")
    browser:press("Control+z")
    await_draft(browser, "for the shop")
    browser:click("[aria-label='Delete __proto__']")
    browser:post("/alert/accept", {})
    choose(browser, "lobby")
    await_draft(browser, "for the lobby")
    assert.equal(0, browser:evaluate("$('#layouts').children.length"))
  end)

  it("lets the keyboard alone pick a tag, send, and copy", function()
    local gateway = Gateway.start()
    local browser = open(gateway)
    browser:press("Tab", "Tab", "Enter")
    await_text(browser, "#name", "shop")
    await_choices(browser)
    browser:press("Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Right", "Enter", "H", "i")
    local tag = browser:evaluate("$('#choices').children[1].title")
    await_draft(browser, tag .. "Hi")
    assert.is_true(browser:evaluate("$('#choices img').naturalWidth > 0"))
    browser:press("Control+Enter")
    await_text(browser, "#status", "Sent to shop.")
    assert.equal("Hi", gateway:shown("shop"))
    await_text(browser, "#code", "Hi")
    browser:press("Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Right", "Right", "Tab", "Enter")
    await_text(browser, "#copy", "Copied")
    browser:type("#message", "")
    browser:press("Control+v")
    await_draft(browser, ("signctl show -c signs.lua --sign=shop --markup -- '%sHi'"):format(tag))
  end)

  it("gives a counter and a timer their own controls", function()
    local peer = Peer.start("tcp")
    local signs = [[
      spaces = {family = "signaltech", port = "simulator", addr = 58},
      timer = {family = "dcdigital", port = %q}
    ]]
    local browser = open(Gateway.start { signs = signs:format(peer.port) })
    assert.same({ true, true }, browser:evaluate("[$('#pickers').hidden, $('#timer').hidden]"))
    browser:type("#message", "22")
    browser:click("#more")
    browser:click("#send")
    await_picture(browser, "#picture", "23")
    browser:click("#word-buttons :last-child")
    await_picture(browser, "#picture", "CLSd")

    choose(browser, "timer")
    assert.is_true(browser:evaluate("$('#words').hidden"))
    local timer, bytes = require("sign").dcdigital(), ""
    browser:type("#duration", "12:34")
    for _, call in ipairs {
      { "countdown", "12:34" },
      { "pause", "down" },
      { "resume", "down" },
      { "countup" },
      { "pause", "up" },
    } do
      browser:click("#" .. call[1])
      browser:await("$('#status').textContent.endsWith(' timer.')")
      bytes = bytes .. timer:encode(call[1], call[2])
      assert.equal(bytes, peer:received(#bytes))
    end
    browser:click("#clock")
    assert.equal(#bytes + #timer:encode("set_clock"), #peer:received(#bytes + 1))
  end)

  it("fits a phone in light and in dark, where a tag does not raise the keyboard", function()
    local browser, grounds = open(Gateway.start()), {}
    local phone = { width = 320, height = 640, deviceScaleFactor = 1, mobile = true }
    browser:command("Emulation.setDeviceMetricsOverride", phone)
    browser:command("Emulation.setTouchEmulationEnabled", { enabled = true })
    for name, scheme in pairs { lobby = "light", timer = "dark" } do
      local features = { { name = "prefers-color-scheme", value = scheme } }
      browser:command("Emulation.setEmulatedMedia", { features = features })
      choose(browser, name)
      browser:type("#message", ("8"):rep(200))
      assert.equal(320, browser:evaluate("document.documentElement.scrollWidth"))
      grounds[scheme] = browser:evaluate("getComputedStyle($('html')).backgroundColor")
    end
    assert.are_not.equal(grounds.light, grounds.dark)
    choose(browser, "shop")
    browser:click("#choices [title='<red>']")
    await_draft(browser, "<red>")
    assert.equal("BUTTON", browser:evaluate("document.activeElement.tagName"))
  end)

  it("keeps <script> as text, in an error, a saved layout and on the sign", function()
    local browser = open(Gateway.start())
    browser:type("#message", "<script>document.title = 1</script>")
    await_text(browser, "#problem", 'unknown tag "script"')
    browser:type("#layout-name", "<img src=x><script>")
    browser:click("#save")
    await_text(browser, "#layouts", "<img src=x><script><script>document")
    browser:type("#message", "<<script>document.title = 1<</script>")
    browser:click("#send")
    for _, image in ipairs { "#preview", "#picture" } do
      await_picture(browser, image, "&lt;script&gt;document.title = 1&lt;/script&gt;")
    end
    assert.same(
      { "Sign gateway", 1 },
      browser:evaluate("[document.title, document.scripts.length]")
    )
    assert.not_matches("Content Security Policy", browser:console())
  end)

  it("asks for the token, drives the chosen sign, and says why one failed", function()
    local peer = Peer.start("tcp", "ack")
    local signs = [[
      a = {family = "m500", port = "simulator"},
      lot = {family = "signaltech", port = %q, addr = 58}
    ]]
    local gateway = Gateway.start { token = TOKEN, signs = signs:format(peer.port) }
    local browser = Browser.open(gateway.url)
    browser:await("!$('#unlock').hidden")
    browser:type("#token", "wrong")
    browser:click("#use-token")
    await_text(browser, "#trouble", "That token is wrong.")
    browser:type("#token", TOKEN)
    browser:click("#use-token")
    await_choices(browser)
    choose(browser, "lot")
    browser:type("#message", "23")
    browser:press("Enter")
    await_text(browser, "#status", "Sent to lot.")
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12))
    peer.stop()
    browser:click("#send")
    await_text(browser, "#status", "refused")
    await_text(browser, "#last", "refused")
    gateway.process.stop("TERM")
    await_text(browser, "#trouble", "cannot be reached")
  end)
end)
