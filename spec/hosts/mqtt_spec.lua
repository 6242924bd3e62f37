local Peer = require "spec.support.peer"
local recipe = require "spec.support.recipe"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

local CONFIGURATION = "listener %d 127.0.0.1\nallow_anonymous true\nlog_dest none\n"

local function start_broker(port)
  local file = shell.write_file(shell.folder() .. "/mosquitto.conf", CONFIGURATION:format(port))
  return shell.start('PATH="$PATH:/usr/sbin" exec mosquitto -c ' .. file)
end

describe("a sign that follows an MQTT topic", function()
  after_each(shell.clean_up)

  it("shows each message, past a bad one and a restart of the broker", function()
    shell.must('PATH="$PATH:/usr/sbin"; command -v mosquitto && command -v mosquitto_pub')
    local port, errors = Peer.free_port(), shell.folder() .. "/errors"
    local address = "-h 127.0.0.1 -p " .. port
    local function publish(value)
      Peer.await(function() -- the broker may still be starting
        local command = "mosquitto_pub %s -t car-park/free -q 1 -r -m %s"
        return select(2, shell.run(command:format(address, value))) == 0
      end)
    end
    local broker, counter = start_broker(port), signctl.serve("signaltech", { addrs = "58" })
    publish(23)
    local pipeline = recipe("MQTT", {
      ["-h broker"] = address,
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
      broker.stop(signal)
      broker = start_broker(port)
      publish(value)
      assert.equal(tostring(value), counter.read_line())
    end
  end)
end)
