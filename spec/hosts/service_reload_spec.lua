local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local Site = require "spec.support.site"

local LOT = 'lot = {family = "m500", port = "simulator", follow = {topic = "park"}, %s},'
local COUNTER = 'lot = {family = "signaltech", port = "simulator", addr = 1, %s},'

describe("a reload", function()
  local site

  before_each(function()
    site = Site.new()
  end)
  after_each(shell.clean_up)

  it("keeps a function's held value, its age and its problem, as does a restart", function()
    local path = shell.write_file(site.folder .. "/value", "A")
    site:start(([[lot = {family = "m500", port = "simulator", poll = 5, fallback = "WAIT",
      schedule = sign.schedule():otherwise(function()
        local file = assert(io.open(%q), "no feed")
        return file:read("*a"), file:close() and nil
      end)},]]):format(path))
    site:await("lot", { text = "A", ok = true })
    os.remove(path)
    site:advance(100)
    site:await("lot", { ok = false })
    site:reload()
    site:check("lot", { text = "A", ok = false, message = "no feed" })
    assert.equal("A", site:history("lot"))
    site:restart(100)
    site:check("lot", { text = "A", ok = false, message = "no feed" })
    site:advance(101)
    site:await("lot", { text = "WAIT", ok = false })
    assert.equal("A|WAIT", site:history("lot"))
  end)

  it("lets a fallback's rotation go on", function()
    site:start(LOT:format('fallback = sign.schedule():rotate({"A", "B", "C"}, 100)'))
    site:await("lot", { text = "A", showing = "fallback" })
    site:advance(150)
    site:await("lot", { text = "B" })
    site:reload()
    site:advance(51)
    site:await("lot", { text = "C" })
    assert.equal("A|B|C", site:history("lot"))
  end)

  it("keeps a source's problem, and its value's age", function()
    site:start(LOT:format("stale = 100"))
    site.broker:publish("park", 7)
    site.broker:publish("park", "unavailable")
    local state = site:await("lot", { text = "7", ok = false, message = "unavailable" })
    site:advance(60)
    site:reload()
    assert.same(state, site:check("lot", {}))
    site:advance(41)
    site:await("lot", { text = "", ok = false })
  end)

  it("leaves a stale value stale", function()
    site:start(LOT:format("stale = 100, fallback = 'WAIT'"))
    site.broker:publish("park", 7, true)
    site:advance(101)
    local state = site:await("lot", { text = "WAIT", ok = false, message = "stale" })
    site:advance(60)
    site:reload()
    assert.same(state, site:check("lot", {}))
  end)

  it("keeps the time of a problem with `format`", function()
    site:start(
      LOT:format("format = function(count) return assert(count < 9, 'huge') and count end")
    )
    site.broker:publish("park", 7)
    site.broker:publish("park", 10)
    local state = site:await("lot", { text = "7", ok = false, message = "huge" })
    site:advance(60)
    site:reload()
    assert.same(state, site:check("lot", {}))
  end)

  it("does not call a dead sign online for a change of its options", function()
    local peer = Peer.start("tcp")
    local entry = 'lot = {family = "signaltech", port = %q, addr = 1, schedule = 5, timeout = %s},'
    local topic = "sign/north/lot/availability"
    site:start(entry:format(peer.port, 0.1))
    site.broker:await(topic, "offline")
    local command = "exec mosquitto_sub %s -W 30 -t %s -t mark"
    local reader = shell.start(command:format(site.broker.address, topic))
    assert.equal("offline", reader.read_line())
    local count = #peer:events("rx")
    site:reload(entry:format(peer.port, 0.2))
    peer:await_events("rx", count + 2)
    site:check("lot", { text = "", ok = false, code = "timeout" })
    site.broker:publish("mark", "end")
    for line in reader.read_line do
      if line == "end" then
        return
      end
      assert.equal("offline", line)
    end
    error("the mark did not come")
  end)

  it("ends a refusal when the family changes", function()
    site:start(COUNTER:format("schedule = 5"))
    site:send("lot/markup", "<red>SALE")
    site:await("lot", { ok = false, code = "unsupported" })
    site:reload('lot = {family = "m500", port = "simulator", schedule = 5},')
    site:await("lot", { text = "5", ok = true })
  end)

  for topic, follow in pairs { ["sign/north/lot/set"] = "", park = "follow = {topic = 'park'}" } do
    it(
      "tries a refused value again that is retained on " .. topic .. ", as does a start",
      function()
        local narrow = COUNTER:format("digits = 3, " .. follow)
        local wide = COUNTER:format("digits = 4, " .. follow)
        site.broker:publish(topic, 1234, true)
        site:start(narrow)
        site:await("lot", { ok = false, code = "invalid" })
        site:reload(wide)
        site:await("lot", { text = "1234", ok = true })
        site:reload(narrow)
        site.broker:publish(topic, 4321, true)
        site:check("lot", { ok = false, message = "needs 4 digits" })
        site:restart(0, wide)
        site:await("lot", { text = "4321", ok = true })
      end
    )
  end
end)
