local Gateway = require "spec.support.gateway"
local shell = require "spec.support.shell"
local socket = require "socket"

describe("a request to the gateway", function()
  local gateway

  before_each(function()
    gateway = Gateway.start()
  end)
  after_each(shell.clean_up)

  local function put(name, body)
    local response = gateway:put(name, body, "application/json")
    return { response.status, response.json.code }
  end

  it("pauses and resumes a timer", function()
    assert.same({ 200 }, put("timer", '{"countdown": "5:00"}'))
    assert.same({ 200 }, put("timer", '{"pause": true}'))
    local paused = gateway:shown("timer")
    socket.sleep(1.1)
    assert.equal(paused, gateway:shown("timer"))
    assert.same({ 200 }, put("timer", '{"resume": true}'))
    socket.sleep(1.1)
    assert.is_true(gateway:shown("timer") < paused)
  end)

  it("is refused where there is nothing to pause or to dismiss", function()
    assert.same({ 200 }, put("lobby", '{"text": "kept"}'))
    assert.same({ 400, "invalid" }, put("timer", '{"pause": true}'))
    assert.same({ 400, "invalid" }, put("timer", '{"resume": false}'))
    assert.same({ 422, "unsupported" }, put("lobby", '{"resume": true}'))
    assert.same({ 400, "invalid" }, put("lobby", '{"dismiss": true}'))
    assert.equal("kept", gateway:shown("lobby"))
  end)

  it("is refused if nothing of its text can be shown", function()
    assert.same({ 200 }, put("lobby", '{"text": "kept"}'))
    assert.same({ 400, "invalid" }, put("lobby", '{"text": "満車"}'))
    assert.equal("kept", gateway:shown("lobby"))
  end)
end)
