local shell = require "spec.support.shell"
local Site = require "spec.support.site"

local LOT = 'lot = {family = "m500", port = "simulator", follow = {topic = "park"}, %s},'
local TIMER = 'timer = {family = "dcdigital", port = "simulator", %s},'
local SLACK = 15 -- seconds that may really pass on a busy machine

local function seconds_on(state)
  local minutes, seconds = state.text:match("(%d+):(%d+)")
  return minutes * 60 + seconds
end

describe("what a sign shows", function()
  local site

  before_each(function()
    site = Site.new()
  end)
  after_each(shell.clean_up)

  local function await_end(name, seconds, showing)
    site:settle()
    local state = site:check(name, { showing = showing })
    assert.near(site:now() + seconds, state["until"], SLACK)
    return state
  end

  it("is named by `showing`, also where the text stays the same", function()
    site:start(LOT:format(""))
    site:await("lot", { text = "", showing = "nothing" })
    site:reload(LOT:format("schedule = 7"))
    site:await("lot", { text = "7", showing = "schedule" })
    site:reload(LOT:format("schedule = 7, fallback = 7"))
    site:await("lot", { text = "7", showing = "fallback" })
    site.broker:publish("park", 7)
    site:await("lot", { text = "7", showing = "source" })
    site:send("lot/set", 7)
    site:await("lot", { text = "7", showing = "set", ["until"] = false })
    site:request("lot", { text = 7, seconds = 100 })
    await_end("lot", 100, "alert")
    site:advance(101)
    site:await("lot", { text = "7", showing = "set", ["until"] = false })
  end)

  it("returns to the schedule for a lone line end", function()
    site:start(LOT:format("schedule = 'OPEN'"))
    for _, kind in ipairs { "set", "markup" } do
      for _, payload in ipairs { "\n", "\r\n" } do
        site:send("lot/set", "FULL")
        site:await("lot", { text = "FULL" })
        site:send("lot/" .. kind, payload)
        site:await("lot", { text = "OPEN", showing = "schedule", ok = true })
      end
    end
  end)

  it("is not logged for a packet that only sets the clock", function()
    site:start('lobby = {family = "alpha", port = "simulator", sync_clock = true, schedule = "A"},')
    site:await("lobby", { text = "A" })
    assert.equal("A", site:history("lobby"))
  end)

  it("loses every alert to `dismiss`, for good, but not to a retained one", function()
    site:start(LOT:format(""))
    site:send("lot/set", "FULL")
    site:request("lot", { text = "LOW", seconds = 900 })
    site:request("lot", { text = "HIGH", seconds = 600, priority = 1 })
    await_end("lot", 600, "alert")
    site:request("lot", { dismiss = true }, true)
    site:await("lot", { text = "FULL", showing = "set", ok = true, ["until"] = false })
    site:request("lot", { dismiss = true })
    site:check("lot", { text = "FULL", ok = true })
    site:request("lot", { text = "NEW", seconds = 100 })
    site:await("lot", { text = "NEW" })
    site:restart(0)
    site:advance(101)
    site:await("lot", { text = "FULL", ok = true })
    assert.equal("NEW|FULL", site:history("lot"))
  end)

  it("counts a fallback's countdown from each time that it is shown", function()
    site.broker:publish("park", 7, true)
    site:start(TIMER:format("follow = {topic = 'park'}, stale = 500, fallback = {countdown = 60}"))
    for value = 8, 9 do
      site:advance(501)
      local state = await_end("timer", 60, "fallback")
      assert.near(60, seconds_on(state), SLACK)
      site.broker:publish("park", value, true)
      site:await("timer", { showing = "source", ["until"] = false })
    end
  end)

  it("has `until` from the sooner of an alert's end and its countdown's", function()
    site:start(TIMER:format("schedule = 1"))
    site:request("timer", { countdown = 100, seconds = 300 })
    await_end("timer", 100, "alert")
    site:request("timer", { pause = true })
    await_end("timer", 300, "alert")
    site:request("timer", { countdown = 900, seconds = 200 })
    await_end("timer", 200, "alert")
    site:advance(301)
    site:await("timer", { showing = "schedule", ["until"] = false })
  end)

  it("stands still from `pause` to `resume`, through a reload and a restart", function()
    site:start(TIMER:format("schedule = 1"))
    site:request("timer", { countdown = "10:00" })
    local ends = await_end("timer", 600, "set")["until"]
    site:advance(100)
    site:check("timer", { ["until"] = ends })
    site:request("timer", { pause = true })
    local paused = site:await("timer", { showing = "set", ok = true, ["until"] = false })
    assert.near(500, seconds_on(paused), SLACK)
    site:advance(100)
    site:request("timer", { pause = true })
    site:reload()
    site:restart(1000)
    assert.near(seconds_on(paused), seconds_on(site:check("timer", { ["until"] = false })), 1)
    site:request("timer", { resume = true })
    ends = await_end("timer", seconds_on(paused), "set")["until"]
    site:restart(100)
    local state = site:check("timer", { ok = true })
    assert.near(ends, state["until"], 1)
    assert.near(seconds_on(paused) - 100, seconds_on(state), SLACK)
  end)

  it("pauses a count-up that an alert covers", function()
    site:start(TIMER:format("schedule = 1"))
    site:request("timer", { countup = 0 })
    site:advance(100)
    site:request("timer", { text = 5, seconds = 200 })
    site:request("timer", { pause = true })
    site:advance(201)
    local state = site:await("timer", { showing = "set", ok = true, ["until"] = false })
    assert.near(100, seconds_on(state), SLACK)
  end)

  it("pauses a countdown from the file of signs, through a reload", function()
    site:start(TIMER:format("schedule = {countdown = 600}"))
    site:advance(100)
    site:request("timer", { pause = true })
    site:await("timer", { showing = "schedule", ok = true, ["until"] = false })
    site:advance(100)
    site:reload()
    site:check("timer", { ["until"] = false })
    site:request("timer", { resume = true })
    await_end("timer", 500, "schedule")
  end)

  it("stays as it is for `pause` without a running timer", function()
    site:start(TIMER:format("schedule = 1") .. LOT:format("schedule = 'OPEN'"))
    site:request("timer", { pause = true })
    site:request("lot", { resume = true })
    site:await("timer", { showing = "schedule", ok = false, code = "invalid" })
    site:await("lot", { text = "OPEN", ok = false, code = "unsupported" })
  end)
end)
