local Clock = require "spec.support.fake_clock"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local Site = require "spec.support.site"

local HOUR = 3600
local TURN = 1000 -- seconds, so that only the test's clock ends one
local LONG = ("Trains to the coast leave from platform nine. "):rep(12)

local function lot(keys)
  return ('lot = {family = "signaltech", addr = 1, port = "simulator", %s},'):format(keys)
end

local function hall(keys)
  return ('hall = {family = "m500", port = "simulator", %s},'):format(keys)
end

local function page(keys)
  return ("{duration = %d, %s},"):format(TURN, keys)
end

local function pages(...)
  local list = {}
  for index, keys in ipairs { ... } do
    list[index] = page(keys)
  end
  return "pages = {" .. table.concat(list) .. "}"
end

describe("the service", function()
  local site

  before_each(function()
    site = Site.new()
  end)
  after_each(shell.clean_up)

  local function push(name, text, seconds)
    site:request("lot", { page = name, text = text, duration = TURN, seconds = seconds })
  end

  local function next_turn(name, expected)
    site:advance(TURN)
    site:await(name, expected)
  end

  describe("with several sources", function()
    local TWO = "follow = {{topic = 'one'}, {topic = 'two', default = '--', stale = 500}}, "

    it("shows two counts, with a default for one that is missing or stale", function()
      site:start(hall(TWO .. "format = '<green>A %s <red>B %s', fallback = 'Welcome'"))
      site:await("hall", { text = "Welcome", showing = "fallback" })
      site.broker:publish("two", 4)
      site:check("hall", { text = "Welcome" })
      site.broker:publish("one", 12)
      site:await("hall", { text = "A 12 B 4", showing = "source", ok = true })
      site:advance(501)
      site:await("hall", { text = "A 12 B --", ok = false, message = "two" })
      site.broker:publish("two", 5)
      site:await("hall", { text = "A 12 B 5", ok = true })
      assert.equal("Welcome|A 12 B 4|A 12 B --|A 12 B 5", site:history("hall"))
    end)

    it("calls `format` once for all the files that it has read together", function()
      local sources = {}
      for index = 1, 20 do
        shell.write_file(site.folder .. "/count" .. index, "1")
        sources[index] = ("{file = 'count%d', default = 0, poll = 9999}"):format(index)
      end
      local format = [[function(...)
        io.stderr:write("formatting\n")
        return #table.concat({...}):gsub("0", "")
      end]]
      site:start(lot(("follow = {%s}, format = %s"):format(table.concat(sources, ","), format)))
      site:await("lot", { text = "20" })
      assert.is_true(site.service:count("formatting") < 10, site.service:log())
    end)

    it("keeps values as text in a template", function()
      site:start(hall(TWO .. "format = '<green>%s/%s'"))
      for _, text in ipairs { "<red>x", "%s%d", "2E14", "007", "11.10" } do
        site.broker:publish("one", text)
        site:await("hall", { text = text .. "/--", ok = true })
      end
    end)

    it("fills a template for a sign of digits, and keeps the last that fits", function()
      site:start(
        lot("digits = 4, follow = {{topic = 'one'}, {topic = 'two'}}, format = '%.0f%02d'")
      )
      site.broker:publish("one", 11.6)
      site.broker:publish("two", 5)
      site:await("lot", { text = "1205", ok = true })
      site.broker:publish("one", "many")
      site:await("lot", { text = "1205", ok = false })
      site.broker:publish("one", 3)
      site:await("lot", { text = "305", ok = true })
    end)
  end)

  describe("with pages", function()
    it("gives turns in the order of the file and then of arrival, and names each", function()
      local listed = pages("schedule = 2, name = 'two'", "follow = {topic = 'x'}", "schedule = 3")
      site:start(lot(listed))
      push("late", 9)
      push("early", 5)
      push("late", 4)
      site:await("lot", { text = "2", showing = "page", page = "two" })
      for _, turn in ipairs { { "3", "3" }, { "4", "late" }, { "5", "early" }, { "2", "two" } } do
        next_turn("lot", { text = turn[1], showing = "page", page = turn[2] })
      end
      assert.equal("2|3|4|5|2", site:history("lot"))
    end)

    it("begins with the sign's own page", function()
      site:start(lot("schedule = 1, " .. pages("schedule = 2")))
      site.service:await_shown("lot", "1")
      site:advance(10)
      site:await("lot", { text = "2", showing = "page", page = "1" })
      site:advance(TURN)
      site:await("lot", { text = "1", showing = "schedule", page = false })
    end)

    it("passes over a page whose text is empty", function()
      local quiet = "follow = {topic = 'x', default = ''}, format = '%s'"
      site:start(hall(pages("schedule = 'A'", "schedule = ''", quiet, "schedule = 'B'")))
      site:await("hall", { text = "A" })
      next_turn("hall", { text = "B" })
      assert.equal("A|B", site:history("hall"))
    end)

    it("goes on with the next page when several go at once", function()
      site:start(lot("schedule = sign.schedule()"))
      push("a", 1)
      push("b", 2)
      push("c", 3)
      push("d", 4)
      next_turn("lot", { page = "b" })
      next_turn("lot", { page = "c" })
      push("b", "")
      push("c", "")
      site:check("lot", { page = "d" })
    end)

    it("gives the turn that is under way a new `duration`", function()
      site:start(lot(pages("schedule = 1", "schedule = 2")))
      site:advance(100)
      site:reload(lot("pages = {{schedule = 1, duration = 50}, " .. page("schedule = 2") .. "}"))
      site:check("lot", { text = "2" })
    end)

    it("never sends a lone page again", function()
      local peer = Peer.start("tcp")
      local entry = 'hall = {family = "m500", port = %q, refresh = false, %s},'
      site:start(entry:format(peer.port, pages("schedule = 'ALONE'", "follow = {topic = 'x'}")))
      site:await("hall", { text = "ALONE" })
      for _ = 1, 3 do
        site:advance(TURN)
      end
      site:send("hall/set", "LAST")
      Peer.await(function()
        return peer:received(1):find("LAST")
      end)
      assert.equal(1, select(2, peer:received(1):gsub("ALONE", "")))
    end)

    it("lets a text scroll to its end, and has a new value wait for that", function()
      site.broker:publish("news", LONG .. "1", true)
      site:start(
        hall(
          "pages = {{follow = {topic = 'news'}, duration = 1}, " .. page("schedule = 'B'") .. "}"
        )
      )
      site:await("hall", { text = LONG .. "1" })
      site.broker:publish("news", LONG .. "2", true)
      site:advance(10)
      site:check("hall", { text = LONG .. "1", page = "1" })
      site:advance(600)
      site:await("hall", { text = "B" })
      next_turn("hall", { text = LONG .. "2" })
      assert.equal(LONG .. "1|B|" .. LONG .. "2", site:history("hall"))
    end)

    it("shows a changed value within its turn, and does not lengthen that", function()
      site.broker:publish("x", 5, true)
      site:start(lot(pages("schedule = 1", "follow = {topic = 'x'}", "schedule = 3")))
      site:await("lot", { text = "1" })
      next_turn("lot", { text = "5" })
      site:advance(TURN / 2)
      site.broker:publish("x", 6, true)
      site:await("lot", { text = "6" })
      site:advance(TURN / 2)
      site:await("lot", { text = "3" })
      assert.equal("1|5|6|3", site:history("lot"))
    end)

    it("keeps 32 pushed pages, and refuses the next", function()
      site:start(lot(""))
      for number = 1, 32 do
        push("p" .. number, number)
      end
      site:check("lot", { page = "p1", ok = true })
      push("more", 33)
      site:await("lot", { ok = false, code = "invalid", message = "32 pages" })
      push("p1", 100)
      site:await("lot", { text = "100", ok = true })
      push("p2", "")
      push("more", 33)
      site:check("lot", { ok = true })
    end)

    it("keeps pushed pages across a restart, with their order and lifetimes", function()
      site:start(lot(""))
      push("short", 1, TURN)
      push("z", 2)
      push("long", 3, 4 * TURN)
      push("a", 4)
      site:settle()
      site:restart(TURN)
      site:await("lot", { text = "2", page = "z" })
      for _, name in ipairs { "long", "a", "z", "a" } do
        next_turn("lot", { page = name })
      end
      assert.equal("2|3|4|2|4", site:history("lot"))
    end)

    it("pauses a pushed timer while another page has its turn", function()
      site:start(
        'lot = {family = "dcdigital", port = "simulator", ' .. pages("schedule = 1") .. "},"
      )
      site:request("lot", { page = "oven", countdown = 600, duration = TURN })
      site:request("lot", { pause = true })
      site:check("lot", { page = "1", ok = true })
      site:advance(TURN)
      local state = site:await("lot", { page = "oven", ["until"] = false })
      assert.is_true(state.text > "09:40", state.text)
    end)
  end)

  describe("with `during`", function()
    local function start_at(hour, signs)
      site.clock = Clock.new(1782000000 + hour * HOUR) -- 21 June 2026, a Sunday, in UTC
      site.clock.prefix = site.clock.prefix .. " TZ=UTC"
      site:start(signs)
    end

    it("limits a page to its hours and days", function()
      local early = "schedule = 2, during = {'7:00', '9:30', days = 'mon-fri'}"
      start_at(8, lot(pages(early, "schedule = 1")))
      site:await("lot", { text = "1" })
      next_turn("lot", { text = "1" })
      site:advance(25 * HOUR - TURN + 1500)
      site:await("lot", { text = "2" })
      site:advance(400)
      site:await("lot", { text = "1" })
      assert.equal("1|2|1", site:history("lot"))
    end)

    it("darkens a sign at night, but for alerts and set values", function()
      start_at(21, lot("schedule = 1, during = {'7:00', '22:00'}"))
      site:await("lot", { text = "1" })
      site:advance(HOUR)
      push("washer", 2)
      site:await("lot", { text = "", showing = "nothing", ok = true })
      site:send("lot/set", 3)
      site:await("lot", { text = "3", showing = "set" })
      site:request("lot", { text = 4, seconds = 100 })
      site:await("lot", { text = "4", showing = "alert" })
      site:send("lot/set", "")
      site:advance(101)
      site:await("lot", { text = "", showing = "nothing" })
      site:advance(9 * HOUR)
      site.service:await("lot shows 1", 2)
    end)

    it("goes by the sun", function() -- in London, from 3:43 to 20:21 that day
      local day = "during = {'sunrise', 'sunset', latitude = 51.5, longitude = -0.13}"
      start_at(3.5, lot("schedule = 1, " .. day) .. hall(pages("schedule = 'A', " .. day)))
      local steps = { { 0, "", "" }, { 0.5, "1", "A" }, { 16, "1", "A" }, { 0.5, "", "" } }
      for _, step in ipairs(steps) do
        site:advance(step[1] * HOUR)
        site:await("lot", { text = step[2], showing = step[2] == "" and "nothing" or "schedule" })
        site:await("hall", { text = step[3] })
      end
    end)
  end)

  describe("asked to `add`", function()
    local function adding(name, amount)
      return { "sign/north/" .. name .. "/request", ('{"add": %s}'):format(amount) }
    end

    it("counts from nothing, misses none of a flood, and goes on after a restart", function()
      site:start(lot(""))
      local flood = {}
      for index = 1, 500 do
        flood[index] = adding("lot", 1)
      end
      site.broker:publish_all(flood)
      site:await("lot", { text = "500", showing = "set" })
      site:request("lot", { add = -1 }, true)
      site:await("lot", { text = "499" })
      site:restart(0)
      site:request("lot", { add = 2 })
      site:await("lot", { text = "501", ok = true })
      site:request("lot", { add = 99999 })
      site:await("lot", { text = "501", ok = false })
    end)

    it("counts from the set number, and leaves no stray decimals", function()
      site:start(hall("schedule = 7"))
      local cases =
        { { "41", 1, "42" }, { "0.1", 0.2, "0.3" }, { "100.1", -100, "0.1" }, { "Shut", 1, "1" } }
      for _, case in ipairs(cases) do
        site:send("hall/set", case[1])
        site:request("hall", { add = case[2] })
        site:check("hall", { showing = "set" })
        site.service:await_shown("hall", case[3])
      end
    end)

    it("counts from the number that is shown, even one that has only just come", function()
      site:start(hall("follow = {topic = 'x'}, format = '<red>%s'"))
      site.broker:publish_all { { "x", 5 }, adding("hall", 1) }
      site:await("hall", { text = "6", showing = "set" })
      site.broker:publish_all { { "x", 20 }, { "sign/north/hall/set", "" }, adding("hall", 1) }
      site:await("hall", { text = "21" })
    end)

    it("counts from the number that an alert covers", function()
      site:start(lot("follow = {topic = 'x'}"))
      site.broker:publish("x", 5)
      site:await("lot", { text = "5" })
      site:request("lot", { text = 900, seconds = 100 })
      site:await("lot", { text = "900" })
      site.broker:publish("x", 8)
      site:request("lot", { add = 1 })
      site:advance(101)
      site:await("lot", { text = "9", showing = "set" })
    end)
  end)
end)
