local cjson = require "cjson"
local Peer = require "spec.support.peer"
local request = require "spec.support.http"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local Site = require "spec.support.site"
local socket = require "socket"

local LOBBY = 'lobby = {family = "m500", port = "simulator"},'
local ASKED, SETTLED = 0.5, 1.5 -- seconds to ask the broker, and to believe its silence

describe("what the broker retains", function()
  local site

  before_each(function()
    site = Site.new()
  end)
  after_each(shell.clean_up)

  local function retain(ending, payload)
    site:send("lobby/" .. ending, payload, true)
  end

  local function stop()
    site:settle()
    socket.sleep(ASKED)
    site:stop()
  end

  local function saved()
    return cjson.decode(shell.read_file(site.state_file)).signs.lobby
  end

  -- Stops the service, and gives the set value and the pages that it had.
  local function contents()
    socket.sleep(SETTLED)
    stop()
    local found = {}
    for _, list in ipairs { saved().requests, saved().pushed } do
      for _, item in ipairs(list) do
        found[item.request.page or "set"] = item.request.text
      end
    end
    return found
  end

  it("gives each publisher a page, which counts once and goes when it is cleared", function()
    retain("page/early", "E")
    site:start(LOBBY)
    site:await("lobby", { text = "E", page = "early" })
    for _, name in ipairs { "kept", "cleared", "emptied", "replaced", "changed" } do
      retain("page/" .. name, "<red>1")
    end
    site:send("lobby/page/unretained", "U")
    site:send("lobby/page/emptied", "")
    site:request("lobby", { page = "replaced", text = "R" })
    retain("page/early", "")
    stop()
    retain("page/cleared", "")
    retain("page/replaced", "")
    retain("page/changed", "C")
    site:start()
    assert.same({ kept = "<red>1", unretained = "U", replaced = "R", changed = "C" }, contents())
  end)

  it("gives its pages to a sign that a reload adds, and refuses a bad name", function()
    retain("page/washer", "Done")
    site:start("")
    site:reload(LOBBY)
    site:await("lobby", { text = "Done", page = "washer" })
    site:send("lobby/page/a b", "x")
    site:await("lobby", { text = "Done", message = "page must be a name" })
  end)

  it("keeps a page request apart from the set value, and ignores one with seconds", function()
    site:start(LOBBY)
    retain("set", "S")
    retain("request", '{"page": "a", "text": "A"}')
    stop()
    retain("request", "")
    site:start()
    assert.same({ set = "S" }, contents())
    retain("request", '{"page": "b", "text": "B", "seconds": 600}')
    site:start()
    site:request("lobby", { page = "c", text = "C" })
    stop()
    retain("set", "")
    site:start()
    assert.same({ c = "C" }, contents())
  end)

  it("is no longer the set value's origin after `add`, and a retained one is ignored", function()
    retain("set", "5")
    retain("request", '{"add": 100}')
    site:start(LOBBY)
    site:request("lobby", { add = 1 })
    site:await("lobby", { text = "6" })
    stop()
    retain("set", "")
    site:start()
    assert.same({ set = 6 }, contents())
  end)

  it("is remembered for a bounded number of pages, among them all that show", function()
    site:start(LOBBY)
    local flood = {}
    for index = 1, 3000 do
      flood[index] = { "sign/north/lobby/page/p" .. index, "x", index <= 32 }
    end
    site.broker:publish_all(flood)
    site:await("lobby", { message = "32 pages" })
    stop()
    local count = 0
    for _ in pairs(saved().heard.pages) do
      count = count + 1
    end
    assert.equal(64, count)
    site:start()
    stop()
    retain("page/p1", "")
    site:start()
    local pages = contents()
    assert.same({ nil, "x", "x" }, { pages.p1, pages.p2, pages.p32 })
  end)

  describe("beside HTTP", function()
    local port

    before_each(function()
      port = Peer.free_port()
    end)

    local function set_by_http()
      for _, asked in ipairs { { text = "NEW" }, { page = "a", text = "NEW" } } do
        local headers = { ["Content-Type"] = "application/json" }
        assert.is_true(request(port, "PUT", "/signs/lobby", cjson.encode(asked), headers).json.ok)
      end
    end

    local function retain_both(payload)
      retain("set", payload)
      retain("page/a", payload)
    end

    for payload, expected in pairs { OLD = "NEW", [""] = "NEW", LATER = "LATER" } do
      it(("leaves %s if it goes from OLD to %q after that"):format(expected, payload), function()
        retain_both("OLD")
        site.flags = "--http " .. port
        site:start(LOBBY)
        set_by_http()
        stop()
        retain_both(payload)
        site:start()
        assert.same({ set = expected, a = expected }, contents())
      end)
    end

    for name, flags in pairs { ["without --mqtt"] = "", ["with no broker"] = "--mqtt URL" } do
      it("does not undo what was set " .. name .. ", even if it was never heard", function()
        retain("set", "HEARD")
        site:start(LOBBY)
        stop()
        retain_both("OLD")
        local own_flags = flags:gsub("URL", "mqtt://127.0.0.1:" .. Peer.free_port())
        own_flags = ("%s --state %s --http %d"):format(own_flags, site.state_file, port)
        local service = Service.start(LOBBY, { flags = own_flags })
        set_by_http()
        assert.equal(0, service:stop("TERM"))
        site:start()
        assert.same({ set = "NEW", a = "NEW" }, contents())
        retain_both("LATER")
        site:start()
        assert.same({ set = "LATER", a = "LATER" }, contents())
      end)
    end
  end)
end)
