local core = require "sign.core"
local measure = require "spec.bench.measure"
local plain = require "spec.bench.plain"
local shell = require "spec.support.shell"
local sign = require "sign"
local socket = require "socket"

local now = core.monotonic_time

local function one_bus()
  local far_end, shortest = measure.far_end("bus"), math.huge
  local port = far_end.read_line()
  local pair = measure.pair(function()
    return 32 * (12 + 5) * 10 / 9600 + 31 * 0.015
  end, function()
    for addr = 1, 32 do
      assert(sign.signaltech({ port = port, addr = addr }):show(23))
    end
    local seconds, gap = far_end.read_line():match("(%S+) (%S+)")
    shortest = math.min(shortest, tonumber(gap))
    return tonumber(seconds)
  end)
  local result = "+%.1f%% ±%.1f%%, shortest gap %.2f ms (target 1%%, 15 ms)"
  measure.report(
    "Update 32 signs on one bus",
    measure.duration(pair.second),
    measure.duration(pair.first),
    result:format((pair.ratio - 1) * 100, pair.spread * 100, shortest * 1000),
    pair.ratio <= 1.01 and shortest >= 0.015
  )
end

-- The time until the last living sign has answered. The dead one comes first.
local function at_once(ports, dead_port)
  local actions, finished = {}, 0
  local dead = sign.signaltech { port = "tcp://127.0.0.1:" .. dead_port, addr = 1, retries = 0 }
  actions[1] = function()
    assert(select(3, dead:show(23)) == "timeout")
  end
  for index, port in ipairs(ports) do
    local device = sign.signaltech { port = measure.url(port), addr = index % 256 }
    actions[index + 1] = function()
      assert(device:show(23))
      finished = now()
    end
  end
  sign.parallel(actions) -- connects
  return function()
    socket.sleep(0.3) -- the dead sign's quiet time
    local started = now()
    sign.parallel(actions)
    return finished - started
  end
end

local function in_turn(ports)
  local clients = {}
  for index, port in ipairs(ports) do
    clients[index] = assert(socket.connect(plain.HOST, port))
    clients[index]:settimeout(1)
  end
  return function()
    local started = now()
    for index, client in ipairs(clients) do
      assert(client:send(plain.counter(index % 256, 23)))
      assert(client:receive(5) == "\22\22\2\6\3")
    end
    return now() - started
  end
end

local function many_signs()
  local ports, dead = measure.signs(1000, 0.02), assert(socket.bind("127.0.0.1", 0))
  local baseline = in_turn(ports) -- first, since LuaSocket takes only low descriptors on some systems
  local pair = measure.pair(at_once(ports, select(2, dead:getsockname())), baseline, 3)
  measure.report_speedup("Update 1,000 TCP signs", pair, 100)
  dead:close()
end

one_bus()
many_signs()
shell.clean_up()
