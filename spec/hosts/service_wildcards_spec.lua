local Broker = require "spec.support.broker"
local recipe = require "spec.support.recipe"
local shell = require "spec.support.shell"
local Site = require "spec.support.site"
local socket = require "socket"

local function follower(name, filter, more)
  local sign = '%s = {family = "m500", port = "simulator", follow = {topic = %q}, %s},'
  return sign:format(name, filter, more or "")
end

local LOT = follower("lot", "park/+", 'stale = 600, fallback = "WAIT"')

describe("a followed topic", function()
  local site

  before_each(function()
    site = Site.new()
  end)
  after_each(shell.clean_up)

  local function publish(topic, payload, is_retained)
    site.broker:publish_all { { topic, payload, is_retained } }
  end

  it("matches by its wildcards, and the latest message counts", function()
    local filters = { one = "a/+", all = "a/#", middle = "+/b/c", plain = "a/b", two = "+/+" }
    local signs = ""
    for name, filter in pairs(filters) do
      signs = signs .. follower(name, filter, 'fallback = "0"')
    end
    site:start(signs)
    local expected = { one = "0", all = "0", middle = "0", plain = "0", two = "0" }
    for index, case in ipairs {
      { "a/b", "one", "all", "plain", "two" },
      { "a", "all" },
      { "a/b/c", "all", "middle" },
      { "a/", "one", "all", "two" },
      { "/b/c", "middle" },
      { "ab/b", "two" },
    } do
      publish(case[1], index)
      for place = 2, #case do
        expected[case[place]] = tostring(index)
      end
      site:settle()
      for name, text in pairs(expected) do
        site:await(name, { text = text })
      end
    end
  end)

  for _, is_retained in ipairs { true, false } do
    local how = is_retained and "retained" or "unretained"
    it("keeps its latest " .. how .. " value, and its age, through replays", function()
      publish("park/a", 1, true)
      publish("park/z", 2, true)
      site:start(LOT)
      publish("park/m", 3, is_retained)
      site:await("lot", { text = "3" })
      site:advance(200)
      site:reload()
      assert.matches("3$", site:history("lot"))
      site:restart(200)
      site:reload()
      site:advance(201)
      site:await("lot", { text = "WAIT", message = "stale" })
      site:reload()
      assert.equal("3|WAIT", site:history("lot"))
    end)
  end

  it("takes the match that changed or was cleared while the service was away", function()
    for _, level in ipairs { "a", "m", "z" } do
      publish("park/" .. level, level, true)
    end
    site:start(LOT)
    for _, level in ipairs { "a", "z", "m" } do
      site:stop()
      publish("park/" .. level, level .. "2", true)
      site:start()
      site:await("lot", { text = level .. "2", ok = true })
    end
    site:reload(LOT .. LOT:gsub("^lot", "added"))
    site:await("added", { text = "m2" })
    site:stop()
    publish("park/m", "", true)
    site:start()
    site:await("lot", { text = "m2", ok = false })
  end)

  it("does not feed the service its own reports, or another site's", function()
    site:start(follower("lot", "#") .. follower("mirror", "sign/+/status"))
    publish("x", "mine")
    publish("sign/south/status", "offline")
    publish("sign/south/lot/state", "{}")
    site.service:await_shown("mirror", "offline")
    socket.sleep(0.5)
    assert.matches("mine$", site:history("lot"))
    assert.not_matches("[{}]", site:history("lot"))
    assert.not_matches("online", site:history("mirror"))
  end)

  it("that speaks only on a change lasts, as the recipe says", function()
    local ports = { ["/dev/ttyUSB0"] = "simulator" }
    local code = recipe("A sensor that publishes only on a change", ports, "docs/recipes.md")
    site:start(code:match("%b{}"):sub(2, -2))
    publish("ha/sensor/garden/state", "21.2")
    site:await("garden", { text = "21 C" })
    site:restart(86400)
    site:check("garden", { text = "21 C", ok = true })
    publish("ha/sensor/garden/state", "unavailable")
    site:await("garden", { text = "Welcome", ok = true })
  end)

  for _, duplicates in ipairs { "true", "false" } do
    it("makes no `add` count twice, with allow_duplicate_messages " .. duplicates, function()
      site.broker = Broker.new("allow_duplicate_messages " .. duplicates):start()
      site:start(
        'count = {family = "m500", port = "simulator", gap = 0.1},'
          .. follower("all", "sign/#", "gap = 0.1")
          .. follower("some", "sign/north/count/+", "gap = 0.1")
      )
      local flood = {}
      for index = 1, 3000 do
        flood[index] = { "sign/north/count/request", '{"add": 1}' }
      end
      site.broker:publish_all(flood)
      site:request("count", { add = 0.5 })
      site:await("count", { text = "3000.5" })
    end)
  end
end)
