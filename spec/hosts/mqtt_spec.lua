local Broker = require "spec.support.broker"
local Peer = require "spec.support.peer"
local recipe = require "spec.support.recipe"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

describe("a sign that follows an MQTT topic", function()
  after_each(shell.clean_up)

  it("shows each message, past a bad one and a restart of the broker", function()
    local broker, errors = Broker.new():start(), shell.folder() .. "/errors"
    local function publish(value)
      broker:publish("car-park/free", value, true)
    end
    local counter = signctl.serve("signaltech", { addrs = "58" })
    publish(23)
    local pipeline = recipe("MQTT", {
      ["-h broker"] = broker.address,
      ["signctl "] = shell.SIGNCTL,
      ["/dev/ttyUSB0"] = counter.port,
    })
    -- `timeout` passes a signal on to the whole pipeline.
    local command = ("exec timeout 60 sh -c %s 2>%s"):format(shell.quote(pipeline), errors)
    local follower = shell.start(command)
    shell.defer(function()
      follower.stop("TERM")
    end)
    assert.equal("23", counter.read_line())

    publish(12345)
    Peer.await(function()
      return shell.read_file(errors):find("needs 5 digits")
    end)
    publish(22)
    assert.equal("22", counter.read_line())

    for value, signal in ipairs { "TERM", "KILL" } do
      broker.process.stop(signal)
      broker:start()
      publish(value)
      assert.equal(tostring(value), counter.read_line())
    end
  end)

  it("shows a field of a retained message, as the service's recipe says", function()
    local broker, page = Broker.new():start(), "docs/recipes.md"
    local publish = shell.read_file(page):match("\n(mosquitto_pub [^\n]+)")
    local mapped, count = publish:gsub("%-h broker", broker.address)
    assert.equal(1, count)
    shell.must(mapped)
    local signs = recipe("A count from MQTT", { ["/dev/ttyUSB0"] = "simulator" }, page)
    local options = { flags = "--mqtt " .. broker.url }
    Service.start(signs:match("%b{}"):sub(2, -2), options):await_shown("spaces", "23")
  end)
end)
