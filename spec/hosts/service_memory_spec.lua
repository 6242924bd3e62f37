local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local Site = require "spec.support.site"

local LOT = [[lot = {family = "m500", port = "simulator", follow = {topic = "park"}, stale = 600,
  fallback = "WAIT"},]]

describe("the state file", function()
  local site

  before_each(function()
    site = Site.new()
  end)
  after_each(shell.clean_up)

  it("keeps an alert, with its priority and its end", function()
    site:start(LOT)
    site:request("lot", { text = "HIGH", seconds = 3600, priority = 1 })
    site:request("lot", { text = "LOW", seconds = 7200 })
    local ends = site:await("lot", { text = "HIGH" })["until"]
    site:restart(1800)
    assert.near(ends, site:check("lot", { text = "HIGH", showing = "alert" })["until"], 1)
    site:advance(1801)
    site:await("lot", { text = "LOW" })
    assert.equal("HIGH|LOW", site:history("lot"))
    site:restart(3600)
    site:await("lot", { showing = "fallback" })
    assert.equal("WAIT", site:history("lot"))
  end)

  for name, is_retained in pairs { ["a followed"] = false, ["a retained"] = true } do
    it("keeps " .. name .. " value with its age, and a stale one stays stale", function()
      site:start(LOT)
      site.broker:publish("park", 7, is_retained)
      site:await("lot", { text = "7" })
      site:restart(400)
      site:check("lot", { text = "7", showing = "source", ok = true })
      site:advance(201)
      site:await("lot", { text = "WAIT", ok = false, message = "stale" })
      assert.equal("7|WAIT", site:history("lot"))
      site:restart(0)
      site:await("lot", { text = "WAIT", ok = false, message = "stale" })
      assert.equal("WAIT", site:history("lot"))
      site.broker:publish("park", 7, is_retained)
      site:await("lot", { text = "7", ok = true })
    end)
  end

  it("opens whole as the first release wrote it", function()
    shell.write_file(
      site.state_file,
      ([[{"version": 1, "signs": {
        "lot": {"heard": {"markup": "<red>FULL"},
          "requests": [{"request": {"markup": "<red>FULL"}}]},
        "timer": {"heard": {}, "requests": [{"request": {"countdown": 900}, "at": %d}]}}}]]):format(
        os.time() - 300
      )
    )
    site:start(LOT .. 'timer = {family = "dcdigital", port = "simulator"},')
    site:await("lot", { text = "FULL", showing = "set", ok = true })
    assert.near(os.time() + 600, site:await("timer", { showing = "set" })["until"], 30)
    assert.equal(0, site.service:count("damaged"))
  end)

  it("is written for sources' values only after an hour, and at a stop", function()
    local function saved()
      return (shell.run(("stat -c '%%i %%y' %s; cat %s"):format(site.state_file, site.state_file)))
    end
    -- The site's own round trips are requests, which would be saved.
    local function feed(text)
      site.service:write("count", text)
      site.broker:publish("park", text, true)
      site:await("lot", { text = text })
    end
    local function pass(seconds)
      site.clock:advance(seconds, site.service)
    end
    shell.write_file(site.folder .. "/count", "0")
    site:start(
      LOT
        .. [[file = {family = "m500", port = "simulator", follow = {file = "count"}},
      call = {family = "m500", port = "simulator", schedule = function() return os.time() end},]]
    )
    pass(31)
    Peer.await(function()
      return saved():find("probe")
    end)
    local before = saved()
    for step = 1, 7 do
      feed("EARLY" .. step)
      pass(500)
      site:await("file", { text = "EARLY" .. step })
    end
    feed("HOUR")
    assert.equal(before, saved())
    pass(200)
    Peer.await(function()
      return saved():find("HOUR")
    end)
    before = saved()
    feed("STOP")
    pass(100)
    site:await("file", { text = "STOP" })
    assert.equal(before, saved())
    site:stop()
    assert.matches("STOP", saved())
  end)
end)
