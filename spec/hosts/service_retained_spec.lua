local Broker = require "spec.support.broker"
local cjson = require "cjson"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"

local LOBBY = 'lobby = {family = "m500", port = "simulator", schedule = "OPEN"},'
local LOT = 'lot = {family = "m500", port = "simulator", follow = {topic = "park"}},'
local SETTLED = 2 -- seconds, by which the service has made up its mind about what is retained

describe("a retained value", function()
  local broker, state_file, service

  before_each(function()
    broker, state_file = Broker.new():start(), shell.folder() .. "/state"
  end)
  after_each(shell.clean_up)

  local function start(signs, flags)
    flags = ("--site north --mqtt %s %s"):format(broker.url, flags or "--state " .. state_file)
    service = Service.start(signs or LOBBY, { flags = flags })
    broker:await("sign/north/status", "online")
  end

  local function stop()
    socket.sleep(0.7) -- for it to ask the broker about the last message
    assert.equal(0, service:stop("TERM"))
    broker:await("sign/north/status", "offline")
  end

  local function retain(kind, payload)
    broker:publish("sign/north/lobby/" .. kind, payload, true)
  end

  local function show(kind, payload, is_retained)
    broker:publish("sign/north/lobby/" .. kind, payload, is_retained)
    service:await_shown("lobby", payload:match("%d+"))
  end

  local function assert_only(text)
    service:await_shown("lobby", text)
    socket.sleep(SETTLED)
    assert.equal(text, (service:history("lobby")))
  end

  for kind, payload in pairs { set = "55", markup = "<red>55", request = '{"text": 55}' } do
    it("goes when " .. kind .. " is cleared while the service is away, and can return", function()
      start()
      show(kind, payload, true)
      stop()
      retain(kind, "")
      start()
      service:await_shown("lobby", "OPEN")
      stop()
      retain(kind, payload)
      start()
      service:await_shown("lobby", "55")
      retain(kind, "")
      service:await_shown("lobby", "OPEN")
    end)
  end

  it("goes with a broker that has forgotten it", function()
    retain("set", "55")
    broker:publish("park", "7", true)
    start(LOBBY .. LOT, "")
    service:await_shown("lobby", "55")
    service:await_shown("lot", "7")
    broker.process.stop()
    broker:start()
    service:await_shown("lobby", "OPEN")
    broker:await("sign/north/lot/state", function(payload)
      local state = cjson.decode(payload)
      return state.text == "7" and not state.ok
    end)
  end)

  for _, kind in ipairs { "set", "markup" } do
    it("takes no later value with it, that came unretained on " .. kind, function()
      start()
      show("set", "55", true)
      show(kind, "56")
      stop()
      retain("set", "")
      start()
      assert_only("56")
    end)
  end

  for _, kinds in ipairs { { "markup", "set" }, { "set", "markup" } } do
    local older, newer = kinds[1], kinds[2]
    it(("on %s stays behind a newer one on %s"):format(older, newer), function()
      start()
      show(older, "1", true)
      show(older, "2")
      show(newer, "3", true)
      stop()
      start()
      assert_only("3")
      stop()
      retain(older, "4")
      start()
      service:await_shown("lobby", "4")
    end)
  end

  it("is chosen by its topic where nothing tells which is newer, and the log says so", function()
    retain("markup", "1")
    retain("set", "2")
    start(LOBBY, "")
    service:await("lobby: the broker retains both set and markup, and cannot say which is newer")
    service:await_shown("lobby", "1")
  end)

  it("reaches a sign that a reload adds", function()
    retain("set", "55")
    start(LOT)
    service:reload(LOT .. LOBBY)
    service:await_shown("lobby", "55")
  end)

  it("is known from a state file that has only the last payloads", function()
    local record = '{"heard": {"set": "55"}, "requests": [{"request": {"text": "55"}}]}'
    shell.write_file(state_file, '{"version": 1, "signs": {"lobby": ' .. record .. "}}")
    retain("set", "55")
    start()
    assert_only("55")
    stop()
    retain("set", "")
    start()
    service:await_shown("lobby", "OPEN")
  end)
end)
