-- The page, in a real Chromium, as an installed service serves it.
local Browser = require "spec.support.browser"
local cjson = require "cjson"
local expect = require "spec.support.expect"
local Gateway = require "spec.support.gateway"
local Http = require "spec.support.http_service"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local TOKEN = "0123456789abcdef"
local SIGNS = [[
  lobby = {family = "m500", port = "simulator"},
  shop = {family = "tricolor", port = "simulator"},
  timer = {family = "dcdigital", port = "simulator"},
]]
local SCHEDULED = [[
  lobby = {
    family = "m500", port = "simulator",
    schedule = sign.schedule():otherwise(sign.message():frame("wipe"):green("OPEN <b>")),
  },
]]

local installed

local function serve(signs, token)
  return Http.start { signs = signs, token = token, signctl = installed.signctl }
end

local function ask(service, name, asked)
  assert(service:put(name, cjson.encode(asked), "application/json").json.ok)
end

local function await_picture(browser, selector, title)
  local condition = "$(%q).naturalWidth > 0 && decodeURIComponent($(%q).src).includes('<title>%s<')"
  browser:await(condition:format(selector, selector, title))
end

local function await_draft(browser, text)
  browser:await("$('#message').value === " .. cjson.encode(text))
end

local function await_choices(browser)
  browser:await("!($('#pickers').hidden && $('#words').hidden && $('#timer').hidden)")
end

local function choose(browser, name)
  browser:click(("a[href='#%s']"):format(name))
  browser:await_text("#name", name)
  await_choices(browser)
end

local function open(server)
  local browser = Browser.open(server.url)
  await_choices(browser)
  return browser
end

local function reload(browser)
  browser:post("/refresh", {})
  await_choices(browser)
end

-- Brackets in the markup mark the selection, and a bar the caret.
local function set_draft(browser, marked)
  local from = assert(marked:find("[[|]")) - 1
  local to = marked:find("]", 1, true)
  browser:evaluate("($('#message').focus(), $('#message').select())")
  browser:command("Input.insertText", { text = (marked:gsub("[][|]", "")) })
  browser:evaluate(("$('#message').setSelectionRange(%d, %d)"):format(from, to and to - 2 or from))
end

local function marked_draft(browser)
  local text = browser:evaluate("$('#message').value")
  local from = browser:evaluate("$('#message').selectionStart")
  local to = browser:evaluate("$('#message').selectionEnd")
  local middle = from == to and "|" or "[" .. text:sub(from + 1, to) .. "]"
  return text:sub(1, from) .. middle .. text:sub(to + 1)
end

local function tab_to(browser, selector)
  for _ = 1, 40 do
    browser:press("Tab")
    if browser:evaluate(("document.activeElement.matches(%q)"):format(selector)) then
      return
    end
  end
  error("Tab does not reach " .. selector)
end

local function pick(browser, group, tag)
  browser:click(("#groups [value=%s]"):format(group))
  browser:click(("#choices [title='%s']"):format(tag))
end

-- Each case is a draft, the tags to pick in turn, and what must come of it.
local function assert_picks(browser, group, cases)
  for _, case in ipairs(cases) do
    set_draft(browser, case[1])
    for tag in case[2]:gmatch("<.->") do
      pick(browser, group, tag)
    end
    assert.equal(case[3], marked_draft(browser), case[1] .. " " .. case[2])
  end
end

describe("the page", function()
  setup(function()
    installed = Http.install()
  end)
  teardown(function()
    installed.remove()
  end)
  after_each(shell.clean_up)

  it("says what a sign shows and why, follows it, and edits it whoever set it", function()
    local service = serve(SCHEDULED)
    local browser = open(service)
    browser:await_text("#showing", "Showing “OPEN <b>” From the schedule, since ")
    browser:click("#edit")
    await_draft(browser, "<wipe><green>OPEN <<b>")
    ask(service, "lobby", { markup = "<red>%s<up>Two", args = { "<green>" } })
    browser:await_text("#why", "Set by hand or by a program")
    await_picture(browser, "a[href='#lobby'] img", "&lt;green&gt;\\nTwo")
    browser:click("#edit")
    await_draft(browser, "<red><<green>\n<up>Two")
    browser:click("#automatic")
    browser:await_text("#why", "From the schedule")
    assert.is_true(browser:evaluate("$('#automatic').hidden"))
    browser:click("#clear")
    browser:await_text("#showing", "The sign is blank Set by hand")
    assert.equal("", browser:console())
  end)

  it("raises an alert, says that it covers a message, and dismisses it", function()
    local service = serve(SCHEDULED)
    local browser = open(service)
    browser:type("#message", "Back soon")
    browser:click("#minutes [value='10']")
    local before = os.time()
    browser:click("#alert")
    browser:await_text("#showing", "“Back soon” An alert, until ")
    local start = service:listed("lobby").state["until"] - 600
    assert.is_true(start >= before and start <= os.time() + 1)
    browser:type("#message", "Sale")
    browser:click("#send")
    browser:await_text("#status", "It will show when the alert is over.")
    browser:click("#dismiss")
    browser:await_text("#showing", "“Sale” Set by hand")
  end)

  it("adds pages beside those of others, and removes them", function()
    local service = serve(SIGNS)
    local browser = open(service)
    ask(service, "lobby", { page = "added-1", text = "<i>Theirs" })
    ask(service, "lobby", { text = "Set" })
    browser:type("#message", "<green>Mine")
    browser:click("#add-page")
    browser:await_text("#status", "hidden until you choose Back to automatic")
    browser:await_text("#pages", "<i>Theirsadded-1RemoveMineadded-2Remove")
    browser:click("#automatic")
    browser:await_text("#showing", "“<i>Theirs” One of its pages")
    browser:click("[aria-label='Remove <i>Theirs']")
    browser:await_text("#showing", "“Mine” One of its pages")
    browser:click("[aria-label='Remove Mine']")
    browser:await_text("#showing", "The sign is blank")
  end)

  it("lists the coming week in the sign's time, whatever the browser's zone", function()
    local browser = open(serve [[
      a = {family = "m500", port = "simulator",
        schedule = sign.schedule():between("8:00", "17:30", "<OPEN>"):otherwise("CLOSED")},
      b = {family = "m500", port = "simulator"},
      c = {family = "m500", port = "simulator", schedule = sign.schedule()
        :between("8:00", "9:00", "UP", {days = "mon,thu"}):otherwise("DOWN")},
    ]])
    browser:command("Emulation.setTimezoneOverride", { timezoneId = "Asia/Kathmandu" })
    browser:click("#week summary")
    browser:await_text("#days", "08:00<OPEN>17:30CLOSED")
    assert.equal(15, browser:evaluate("$('#days').querySelectorAll('li').length"))
    choose(browser, "b")
    browser:await_text("#days", "Nothing is scheduled this week.")
    choose(browser, "c")
    browser:await_text("#days", "All dayDOWN")
  end)

  it("applies a colour or a font as a word processor does", function()
    local browser = open(serve(SIGNS))
    assert_picks(browser, "Colours", {
      { "Big sale|", "<green>", "<green>Big sale|" },
      { "Big sale|", "<green><yellow><yellow>", "<yellow>Big sale|" },
      { "Big [sale] now", "<green>", "Big <green>[sale]<red> now" },
      { "Big [sale] now", "<green><yellow>", "Big <yellow>[sale]<red> now" },
      { "[Big sale]", "<green><yellow>", "<yellow>[Big sale]" },
      { "[<wipe><red>a <GREEN>b]", "<yellow>", "<wipe><yellow>[a b]" },
      { "<green>a b|ig c", "<yellow>", "<green>a <yellow>b|ig<green> c" },
      { "<green>a b|ig c", "<yellow><green>", "<green>a b|ig c" },
      { "<red>a <green>b c|", "<yellow>", "<red>a <yellow>b c|" },
      { "Big |", "<green><yellow>", "Big <yellow>|" },
      { "a | b", "<green><yellow>", "a <yellow>|<red> b" },
      { "One|\n<up>Two", "<green>", "<green>One|<red>\n<up>Two" },
      { "<gr|een>a", "<yellow>", "<yellow>|a" },
      { "[<<green>] a", "<yellow>", "<yellow>[<<green>]<red> a" },
    })
    browser:press("Control+z")
    await_draft(browser, "<<green> a")
    assert_picks(browser, "Fonts", {
      { "a [b] c", "<font small><font wide>", "a <font wide>[b]<font default> c" },
    })
  end)

  it("gives an effect to the frames that are chosen, and turns flashing on and off", function()
    local browser = open(serve(SIGNS))
    choose(browser, "shop")
    assert_picks(browser, "Effects", {
      { "Big sale|", "<wipe>", "<wipe>Big sale|" },
      { "Big [sale]", "<wipe><up><up>", "<up>Big [sale]" },
      { "<red><down left>a|", "<up>", "<red><up left>a|" },
      { "a\n<frame>|", "<up>", "a\n<up>|" },
      { "a|\n<frame>b", "<up>", "<up>a|\n<frame>b" },
      { "[a\n<frame>b]\n<wipe>c", "<up>", "<up>[a\n<up>b]\n<wipe>c" },
    })
    assert_picks(browser, "More", {
      { "a [b] c", "<flash>", "a <flash>[b]</flash> c" },
      { "a [b] c", "<flash><flash>", "a [b] c" },
      { "a b|", "<flash>", "<flash>a b|</flash>" },
      { "a b|", "<flash><flash>", "a b|" },
      { "[a\n<up>b]", "<flash>", "<flash>[a</flash>\n<up><flash>b]</flash>" },
      { "<up>a|", "<frame left>", "<up left>a|" },
      { "<up>a|", "<frame left><frame left>", "<up>a|" },
      { "<up>a|", "<lines>", "<up><lines>a<bottom>|</lines>" },
      { "<up>a|", "<lines><lines>", "<up>a|" },
      { "[a] b", "<time>", "a<time>| b" },
    })
  end)

  it("starts a numbered frame on Enter, which Backspace takes away", function()
    local browser = open(serve(SIGNS))
    browser:type("#message", "One")
    browser:press("Enter", "Backspace")
    await_draft(browser, "One")
    browser:press("Enter", "w", "o", "Home", "T")
    await_draft(browser, "One\n<frame>Two")
    browser:await_text("#turns", "2 frames, shown in turn")
    local numbers = "[...document.querySelectorAll('.frame')].map((badge) => badge.dataset.number)"
    assert.same({ "1", "2" }, browser:evaluate(numbers))
    set_draft(browser, "<flash>a|b</flash>")
    browser:click("#new-frame")
    assert.equal("<flash>a</flash>\n<frame><flash>|b</flash>", marked_draft(browser))
  end)

  it("needs no file, and keeps dots and baud out of the way", function()
    local service = serve(false)
    local browser = open(service)
    choose(browser, "m500")
    browser:type("#message", "Fresh bread every day")
    browser:await_text("#warning", "This is too wide, so it will scroll.")
    assert.not_matches("baud", browser:evaluate("document.body.innerText"))
    assert.not_matches("dots", browser:evaluate("document.body.innerText"))
    browser:click("#technical summary")
    assert.matches("2400 baud.*dots of 80", browser:evaluate("document.body.innerText"))
    browser:click("#formats [value=signctl]")
    shell.must(
      installed.signctl .. browser:evaluate("$('#code').textContent"):match("^signctl(.*)")
    )
    assert.equal("Fresh bread every day", service:shown("m500"))
  end)

  it("counts on from what the sign shows, unless a number is waiting to be sent", function()
    local service = serve 'spaces = {family = "signaltech", port = "simulator", addr = 58}'
    ask(service, "spaces", { text = 41 })
    local browser = open(service)
    browser:click("#more")
    await_draft(browser, "42")
    browser:click("#more")
    await_draft(browser, "43")
    browser:click("#send")
    browser:await_text("#what", "43")
    ask(service, "spaces", { text = 7 })
    browser:click("#less")
    await_draft(browser, "6")
    reload(browser)
    browser:click("#more")
    await_draft(browser, "8")
    browser:click("#word-buttons :last-child")
    await_picture(browser, "#picture", "CLSd")
    browser:click("#clear")
    browser:await_text("#what", "The sign is blank")
  end)

  it("asks for nothing while its tab is hidden", function()
    local browser = open(serve(SIGNS))
    browser:await_text("#what", "blank")
    local function count_requests(is_hidden)
      local hide = "Object.defineProperty(document, 'hidden', {value: %s, configurable: true})"
      browser:evaluate(("(%s, window.from = performance.now())"):format(hide:format(is_hidden)))
      browser:await("performance.now() > from + 4500")
      return browser:evaluate([[performance.getEntriesByType('resource')
        .filter(({name, startTime}) => name.endsWith('/signs') && startTime > from).length]])
    end
    assert.equal(0, count_requests("true"))
    assert.is_true(count_requests("false") <= 4)
    browser:await("performance.getEntriesByType('resource').at(-1).startTime > from")
  end)

  it("marks a mistake where it stands, and keeps the last good picture", function()
    local browser = open(serve(SIGNS))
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
      { "ab🐍c", 'At column 3: cannot show "🐍": ', "🐍" },
    } do
      paste(case[1])
      browser:await_text("#problem", case[2])
      assert.equal(case[3], browser:evaluate("$('mark').textContent"))
      assert.is_true(browser:evaluate("$('#send').disabled"))
      await_picture(browser, "#preview", "good")
    end
  end)

  it("keeps each sign's draft, and saved layouts, through a reload", function()
    local browser = open(serve(SIGNS))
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
    local service = serve(SIGNS)
    local browser = open(service)
    browser:press("Tab", "Tab", "Enter")
    browser:await_text("#name", "shop")
    await_choices(browser)
    tab_to(browser, "#choices button")
    browser:press("Right", "Enter", "H", "i")
    local tag = browser:evaluate("$('#choices').children[1].title")
    await_draft(browser, tag .. "Hi")
    browser:await("$('#choices img').naturalWidth > 0")
    browser:press("Control+Enter")
    browser:await_text("#what", "Hi")
    assert.equal("Hi", service:listed("shop").state.text)
    browser:await_text("#code", "Hi")
    tab_to(browser, "#technical summary")
    browser:press("Enter", "Tab", "Right", "Right", "Tab", "Enter")
    browser:await_text("#copy", "Copied")
    tab_to(browser, "#automatic")
    browser:press("Enter")
    browser:await_text("#what", "blank")
    assert.equal("showing", browser:evaluate("document.activeElement.id"))
    browser:type("#message", "")
    browser:press("Control+v")
    local command = "signctl show --service http://127.0.0.1:%s --sign=shop --markup -- '%sHi'"
    await_draft(browser, command:format(service.port, tag))
  end)

  it("gives a timer its own controls", function()
    local service = serve 'timer = {family = "dcdigital", port = "simulator"}'
    local browser = open(service)
    assert.same({ true, true }, browser:evaluate("[$('#pickers').hidden, $('#words').hidden]"))
    browser:type("#duration", "12:34")
    browser:click("#countdown")
    browser:await_text("#why", "until")
    browser:click("#pause")
    browser:await_text("#why", "since")
    assert.matches("^1[12]:", service:listed("timer").state.text)
    browser:click("#resume")
    browser:await_text("#why", "until")
  end)

  it("fits a phone in light and in dark, where a tag does not raise the keyboard", function()
    local browser, grounds = open(serve(SIGNS)), {}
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
    local browser = open(serve(SIGNS))
    browser:type("#message", "<script>document.title = 1</script>")
    browser:await_text("#problem", 'unknown tag "script"')
    browser:type("#layout-name", "<img src=x><script>")
    browser:click("#save")
    browser:await_text("#layouts", "<img src=x><script><script>document")
    browser:type("#message", "<<script>document.title = 1<</script>")
    browser:click("#send")
    for _, image in ipairs { "#preview", "#picture" } do
      await_picture(browser, image, "&lt;script&gt;document.title = 1&lt;/script&gt;")
    end
    assert.same({ "Signs", 1 }, browser:evaluate("[document.title, document.scripts.length]"))
    assert.not_matches("Content Security Policy", browser:console())
  end)

  it("asks for the token, and tells problems in plain words", function()
    local peer = Peer.start("tcp", "ack")
    local signs = [[
      a = {family = "m500", port = "simulator", follow = {file = "missing"}},
      lot = {family = "signaltech", port = %q, addr = 58, schedule = 23}
    ]]
    local service = serve(signs:format(peer.port), TOKEN)
    local browser = Browser.open(service.url)
    browser:await("!$('#unlock').hidden")
    browser:type("#token", "wrong")
    browser:click("#use-token")
    browser:await_text("#trouble", "That token is wrong.")
    browser:type("#token", TOKEN)
    browser:click("#use-token")
    browser:await_text("#fault-summary", "is missing, or cannot be shown.")
    browser:await_text("#fault-detail", "missing")
    browser:await_text("a[href='#a']", "Needs attention")
    choose(browser, "lot")
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12):sub(1, 12))
    browser:await_text("#what", "Showing “23”")
    peer.stop()
    browser:type("#message", "24")
    browser:press("Enter")
    browser:await_text("#status", "It will be sent as soon as the sign works.")
    browser:await_text("#fault-summary", "The sign cannot be reached.")
    browser:await_text("#fault-detail", "refused")
    browser:await_text("#what", "Last showed “23”")
    service.service:stop("TERM")
    browser:await_text("#trouble", "cannot be reached")
  end)

  it("works on the gateway, without what needs the service", function()
    local gateway = Gateway.start()
    local browser = open(gateway)
    local shown = "[...document.querySelectorAll('.service')].some((one) => one.checkVisibility())"
    assert.is_false(browser:evaluate(shown))
    browser:type("#message", "<wipe><red>SALE")
    await_picture(browser, "#preview", "SALE")
    assert.equal(cjson.null, gateway:request("GET", "/signs").json.signs[1].last)
    browser:click("#send")
    browser:await_text("#status", "Sent to lobby.")
    await_picture(browser, "a[href='#lobby'] img", "SALE")
    browser:click("#clear")
    browser:await_text("#status", "Cleared lobby.")
    assert.not_matches("SALE", gateway:shown("lobby"))
    gateway:put("spaces", "41")
    await_picture(browser, "a[href='#spaces'] img", "41")
    choose(browser, "spaces")
    browser:click("#more")
    await_draft(browser, "42")
    choose(browser, "timer")
    for _, case in ipairs {
      { "#countup", "Sent to" },
      { "#pause", "Paused" },
      { "#resume", "Resumed" },
      { "#clock", "Sent to" },
    } do
      browser:click(case[1])
      browser:await_text("#status", case[2] .. " timer.")
    end
    assert.equal("", browser:console())
  end)
end)
