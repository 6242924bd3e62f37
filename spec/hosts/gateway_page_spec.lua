local Browser = require "spec.support.browser"
local cjson = require "cjson"
local expect = require "spec.support.expect"
local Gateway = require "spec.support.gateway"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local TOKEN = "0123456789abcdef"

-- The page's policy forbids fetching a blob, so this keeps each one that becomes an image.
local KEEP_BLOBS = [[(() => {
  const create = URL.createObjectURL;
  window.drawn = {};
  URL.createObjectURL = (blob) => {
    const url = create(blob);
    blob.text().then((svg) => { drawn[url] = svg; });
    return url;
  };
})()]]

local function await_picture(browser, selector, title)
  local condition = "$(%q).naturalWidth > 0 && !!drawn[$(%q).src]?.includes('<title>%s</title>')"
  browser:await(condition:format(selector, selector, title))
end

local function await_status(browser, part)
  browser:await(("$('#status').textContent.includes(%q)"):format(part))
end

local function open(gateway)
  local browser = Browser.open(gateway.url)
  browser:await("$('#preview').naturalWidth > 0 || !$('#unlock').hidden")
  browser:evaluate(KEEP_BLOBS)
  return browser
end

describe("the gateway's page", function()
  after_each(shell.clean_up)

  it("previews markup as it is typed, and sends it only on Send", function()
    local gateway = Gateway.start()
    local browser = open(gateway)
    browser:type("#message", "SALE")
    await_picture(browser, "#preview", "SALE")
    assert.equal("", browser:console())
    browser:type("#message", "<red>SALE <green>today")
    await_picture(browser, "#preview", "SALE today")
    assert.equal(cjson.null, gateway:request("GET", "/signs").json.signs[1].last)
    browser:click("#send")
    await_status(browser, "Sent to lobby.")
    await_picture(browser, "#picture", "SALE today")
    gateway:put("lobby", "From elsewhere")
    await_picture(browser, "#picture", "From elsewhere")
  end)

  it("keeps <script> as text, in an error and on the sign", function()
    local browser = open(Gateway.start())
    browser:type("#message", "<script>document.title = 1</script>")
    await_status(browser, 'unknown tag "script"')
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
    local browser = open(Gateway.start { token = TOKEN, signs = signs:format(peer.port) })
    browser:type("#token", "wrong")
    browser:click("#use-token")
    await_status(browser, "That token is wrong.")
    browser:type("#token", TOKEN)
    browser:click("#use-token")
    browser:await("!$('#editor').hidden")
    browser:click("option[value=lot]")
    browser:type("#message", "23")
    browser:click("#send")
    await_status(browser, "Sent to lot.")
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12))
    peer.stop()
    browser:click("#send")
    await_status(browser, "refused")
    browser:await("$('#last').textContent.includes('refused')")
  end)
end)
