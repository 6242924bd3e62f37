local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local Site = require "spec.support.site"

local LOT = 'lot = {family = "m500", port = "simulator", follow = {topic = "park"}, %s},'
local COUNTER = 'lot = {family = "signaltech", port = "simulator", addr = 1, %s},'

describe("a sign's health", function()
  local site

  before_each(function()
    site = Site.new()
  end)
  after_each(shell.clean_up)

  it("is bad while a schedule's function fails, whose fallback shows meanwhile", function()
    local path = site.folder .. "/value"
    site:start(([[lot = {family = "m500", port = "simulator", poll = 5, stale = 100,
      fallback = "WAIT", schedule = sign.schedule():otherwise(function()
        local file = assert(io.open(%q), "no feed")
        return file:read("*a"), file:close() and nil
      end)},]]):format(path))
    site:await("lot", { text = "WAIT", showing = "fallback", ok = false, message = "no feed" })
    site:advance(600)
    site:check("lot", { ok = false, message = "no feed" })
    shell.write_file(path, "A")
    site:advance(6)
    site:await("lot", { text = "A", showing = "schedule", ok = true, message = false })
    os.remove(path)
    site:advance(6)
    site:await("lot", { text = "A", showing = "schedule", ok = false })
    site:advance(100)
    site:await("lot", { text = "WAIT", showing = "fallback", ok = false })
    assert.equal("WAIT|A|WAIT", site:history("lot"))
  end)

  it("is bad once a topic has given nothing for `stale` seconds", function()
    site:start(LOT:format("stale = 120, fallback = 'WAIT'"))
    site:advance(90)
    site:check("lot", { text = "WAIT", ok = true, warning = false })
    site:reload()
    site:advance(31)
    site:await("lot", { ok = false, code = "timeout", message = "park" })
    site.broker:publish("park", 7)
    site:await("lot", { text = "7", showing = "source", ok = true, code = false })
    site:advance(121)
    site:await("lot", { text = "WAIT", showing = "fallback", ok = false, message = "stale" })
  end)

  it("has a warning, and the log one line, for a silent topic with no `stale`", function()
    site:start(LOT:format(""))
    site:advance(30)
    site:check("lot", { showing = "nothing", ok = true, warning = false })
    site:advance(31)
    site:await("lot", { ok = true, warning = "park" })
    site:reload()
    site:advance(600)
    site:check("lot", { ok = true, warning = "park" })
    assert.equal(1, site.service:count("has given nothing"))
    site.broker:publish("park", 7)
    site:await("lot", { text = "7", ok = true, warning = false })
  end)

  it("is good again five minutes after the last refusal", function()
    site:start(COUNTER:format("schedule = 5"))
    site:send("lot/request", "{")
    site:await("lot", { text = "5", ok = false, code = "invalid" })
    site:advance(200)
    site:send("lot/request", "{")
    site:advance(270)
    site:reload()
    site:check("lot", { ok = false })
    site:advance(31)
    site:await("lot", { text = "5", ok = true, code = false, message = false })
    site:send("lot/request", "{")
    local state = site:await("lot", { ok = false })
    assert.near(site:now(), state.time, 30)
    site:send("lot/set", 6)
    site:await("lot", { text = "6", ok = true })
  end)

  it("names the first of: the sign, a source, the state file, a refusal", function()
    local port, disk = site.folder .. "/tty", site.folder .. "/disk"
    local function plug_in()
      shell.must(("ln -s %s %s"):format(Peer.start("pty").port, port))
    end
    shell.must("mkdir " .. disk)
    site.state_file = disk .. "/state"
    site:start(([[lot = {family = "m500", port = %q, follow = {topic = "park"},
      schedule = "OPEN"},]]):format(port))
    site:await("lot", { ok = false, message = port })
    shell.must(("mv %s %s.away"):format(disk, disk))
    site.broker:publish("park", "unavailable")
    site:advance(31)
    site:await("probe", { ok = false, message = "cannot save the state" })
    site:request("lot", { colour = "red" })
    site:check("lot", { ok = false, message = port })
    plug_in()
    site:advance(61)
    site:await("lot", { text = "OPEN", ok = false, message = "unavailable" })
    site.broker:await("sign/north/lot/availability", "online")
    site.broker:publish("park", 7)
    site:await("lot", { text = "7", ok = false, message = "cannot save the state" })
    shell.must(("mv %s.away %s"):format(disk, disk))
    site:advance(61)
    site:await("lot", { ok = false, message = "colour" })
    site:advance(200)
    site:await("lot", { ok = true })
  end)

  it("shows a source that dies after a refusal", function()
    site:start(LOT:format("stale = 60"))
    site.broker:publish("park", 7)
    site:request("lot", { colour = "red" })
    site:await("lot", { text = "7", ok = false, message = "colour" })
    site:advance(61)
    site:await("lot", { text = "", showing = "nothing", ok = false, message = "stale" })
  end)

  it("shows a source that dies behind a set value", function()
    site:start(LOT:format("stale = 60"))
    site.broker:publish("park", 7)
    site:send("lot/set", "FULL")
    site:advance(61)
    site:await("lot", { text = "FULL", showing = "set", ok = false, message = "stale" })
  end)

  it("is bad for text of which nothing can be shown, and the display stays", function()
    site:start(LOT:format(""))
    for index, case in ipairs {
      { "park", "満車" },
      { "sign/north/lot/set", "満車" },
      { "sign/north/lot/set", " 満 車\n" },
      { "sign/north/lot/markup", "<red>満車" },
      { "sign/north/lot/request", '{"markup": "<red>%s", "args": ["満車"]}' },
      { "sign/north/lot/request", '{"text": "満車", "seconds": 60}' },
    } do
      site:send("lot/set", "")
      site.broker:publish("park", index)
      site:await("lot", { text = tostring(index), ok = true })
      site.broker:publish(case[1], case[2])
      site:await("lot", { text = tostring(index), ok = false, code = "invalid" })
    end
    assert.equal("1|2|3|4|5|6", (site:history("lot"):gsub("^|", "")))
    site:send("lot/set", "P1満車")
    site:await("lot", { text = "P1", ok = true, warning = "満" })
  end)
end)
