local Broker = require "spec.support.broker"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"
local wire = require "spec.support.mqtt_wire"

-- It shows the last number of an unbroken count from 1.
local COUNTER = [[counter = {family = "m500", port = "simulator", follow = {topic = "count"},
  format = function(text)
    local number = tonumber(tostring(text):match("^%d+"))
    if number == (package.loaded.count or 0) + 1 then package.loaded.count = number end
    return "to " .. (package.loaded.count or 0)
  end},]]

local function many_signs(count)
  local signs = {}
  for index = 1, count do
    signs[index] = ('s%d = {family = "m500", port = "simulator"},'):format(index)
  end
  return table.concat(signs)
end

local function one_for_each(count, topic, is_retained)
  local messages = {}
  for index = 1, count do
    messages[index] = { topic:format(index), "v" .. index, is_retained }
  end
  return messages
end

local function await_all_shown(service, count)
  local shown
  pcall(Peer.await, function()
    socket.sleep(0.1)
    shown = select(2, service:log():gsub("s(%d+) shows v%1\n", ""))
    return shown == count
  end)
  assert.equal(count, shown)
end

describe("the service loses no message", function()
  after_each(shell.clean_up)

  describe("behind a TLS proxy", function()
    local function start(broker, signs)
      local flags, proxy = Broker.behind_tls(broker.port)
      local service = Service.start(signs, { flags = "--site north " .. flags })
      broker:await("sign/north/status", "online")
      return service, proxy
    end

    -- What comes while socat is stopped goes into one record.
    it("of several in one record, though the connection ends with it", function()
      local broker = Broker.new():start()
      local service, proxy = start(broker, many_signs(20))
      service:await(" is blank", 20)
      broker:await("sign/north/s9/availability", "online")
      shell.must("kill -STOP " .. proxy.pid)
      broker:publish_all(one_for_each(20, "sign/north/s%d/set"))
      shell.must("kill -STOP " .. service.pid)
      broker.process.stop("TERM")
      shell.must("kill -CONT " .. proxy.pid)
      socket.sleep(0.5)
      shell.must("kill -CONT " .. service.pid)
      await_all_shown(service, 20)
      service:await("the connection was lost")
    end)

    it("of a flood, which it takes in order and in little memory", function()
      local broker = Broker.new("max_queued_messages 0"):start()
      local service = start(broker, COUNTER)
      local function peak_kb()
        return tonumber(shell.read_file("/proc/" .. service.pid .. "/status"):match("HWM:%s*(%d+)"))
      end
      local before, messages = peak_kb(), {}
      for index = 1, 20000 do
        messages[index] = { "count", index .. ("x"):rep(1500) }
      end
      shell.must("kill -STOP " .. service.pid)
      broker:publish_all(messages)
      shell.must("kill -CONT " .. service.pid)
      service:await_shown("counter", "to 20000")
      assert.is_true(peak_kb() - before < 8000)
    end)

    it("of several refusals in one record", function()
      local accept, port = wire.listen()
      local flags = "--site north --no-discovery " .. Broker.behind_tls(port)
      local service = Service.start(many_signs(1), { flags = flags })
      local client, refusals = accept(), {}
      while #refusals < 3 do
        local kind, body = wire.read(client)
        if assert(kind) == wire.CONNECT then
          client:send("\32\2\0\0")
        elseif kind == wire.UNSUBSCRIBE then
          client:send(wire.packet(0xB0, body:sub(1, 2)))
        elseif kind == wire.SUBSCRIBE and not body:find("availability") then
          table.insert(refusals, wire.packet(0x90, body:sub(1, 2) .. "\128"))
        end
      end
      client:send(table.concat(refusals))
      for _, kind in ipairs { "set", "markup", "request" } do
        service:await("it denies us the topic sign/north/+/" .. kind)
      end
    end)
  end)

  it("of a site of 5,000 signs, at a start or a reload", function()
    local broker, signs = Broker.new():start(), many_signs(5000) .. COUNTER
    local options = { flags = "--site north --mqtt " .. broker.url }
    local service = Service.start(signs, options)
    broker:await("sign/north/s999/availability", "online")
    assert.equal(0, service:stop("TERM"))
    broker:publish_all(one_for_each(5000, "sign/north/s%d/set", true))
    local client, count = wire.connect(broker.port), 0
    local function stream()
      for _ = 1, 200 do
        count = count + 1
        client:send(wire.publish("count", tostring(count)))
        socket.sleep(0.01)
      end
      service:await_shown("counter", "to " .. count)
    end
    broker:await("sign/north/status", "offline")
    service = Service.start(signs, options)
    shell.must(("mosquitto_sub %s -R -C 1 -W 30 -t 'sign/north/+/state'"):format(broker.address))
    stream()
    await_all_shown(service, 5000)
    shell.must("kill -HUP " .. service.pid)
    stream()
    service:await("serving ", 2)
    stream()
  end)
end)
