-- `signctl serve --http`, with a sign that this process plays. HTTP_BENCH names the parts to run.
local Broker = require "spec.support.broker"
local core = require "sign.core"
local Http = require "spec.support.http_service"
local measure = require "spec.bench.measure"
local shell = require "spec.support.shell"
local socket = require "socket"
local wire = require "spec.support.mqtt_wire"

local BODY_LIMIT, PATIENCE, MARKUP = 65536, 60, "text/x-sign-markup"
local now = core.monotonic_time

local FAMILIES = { "alpha", "dcdigital", "m500", "signaltech", "tricolor" }

-- Each is repeated to fill a body, and also as often as the sign takes it.
local COSTLY = { "W", "<<", "<time>", "<rainbow>W", "<red>W<green>W", "<frame wipe>WWWWWWWWWW" }

-- Returns the service, and a function that gives the seconds from `send(value)` to the port.
local function start(flags)
  local line, port_end, path = assert(core.open_pty())
  shell.defer(function()
    line:close()
    port_end:close()
  end)
  local signs = 'a = {family = "signaltech", port = %q, addr = 1, ack = false, gap = 0},'
  signs = signs:format(path)
  for _, family in ipairs(FAMILIES) do
    local address = family == "signaltech" and "addr = 1" or ""
    signs = signs .. ('%s = {family = %q, port = "simulator", %s},'):format(family, family, address)
  end
  local function receive(seconds)
    core.poll({ { fd = line:fd() } }, seconds)
    return assert(line:read())
  end
  local value = 0
  return Http.start { signs = signs, flags = flags },
    function(send, rest)
      repeat
      until receive(rest) == ""
      value = value % 9999 + 1
      local began = now()
      send(value)
      assert(receive(PATIENCE) ~= "")
      return now() - began
    end
end

-- The same, for values that come through a broker.
local function start_with_broker()
  local broker = Broker.new():start()
  local http, time = start("--site bench --mqtt " .. broker.url)
  broker:await("sign/bench/status", "online")
  local publisher = wire.connect(broker.port)
  publisher:setoption("tcp-nodelay", true)
  local function publish(value)
    assert(publisher:send(wire.publish("sign/bench/a/set", tostring(value))))
  end
  time(publish, 0.5)
  return http, function(rest)
    return time(publish, rest)
  end
end

local function report(work, seconds, baseline, target)
  local result = ("target %s"):format(measure.duration(target))
  baseline = baseline and measure.duration(baseline) or ""
  measure.report(work, measure.duration(seconds), baseline, result, seconds <= target)
end

local function median_of(count, sample)
  local samples = {}
  for index = 1, count do
    samples[index] = sample()
  end
  return (measure.summarise(samples))
end

local function put()
  local http, time = start()
  local seconds = median_of(101, function()
    local pending
    local taken = time(function(value)
      pending = http:begin("PUT", "/signs/a", tostring(value))
    end, 0.04)
    assert(pending:finish().status == 200)
    return taken
  end)
  report("From a PUT's connection to the first byte at the port", seconds, nil, 0.002)
end

-- A key comes with every value, so each value meets a preview and a draft that are under way.
local function crowded()
  local TEXT, STALLED = "<wipe><red>SALE <green>today only<frame><yellow>Half price", 50
  local http, time = start_with_broker()
  local alone = median_of(51, function()
    return time(0.04)
  end)
  local stalled, keys = {}, 0
  for index = 1, STALLED do
    stalled[index] = http:connect("PUT /signs/a HTTP/1.1\r\nX-Slow: ")
  end
  local seconds = median_of(151, function()
    socket.sleep(0.04)
    keys = keys + 1
    assert(stalled[keys % STALLED + 1]:send("a"))
    local text = TEXT .. ("!"):rep(keys % 20)
    local preview = http:begin("POST", "/signs/m500/preview", text, MARKUP)
    local draft = http:begin("POST", "/signs/m500/page/draft", text)
    local taken = time(keys % 5 / 1000)
    assert(preview:finish().status == 200 and draft:finish().status == 200)
    return taken
  end)
  report("From publish to port, beside 50 stalled clients and typing", seconds, alone, 0.005)
end

-- Encoding alone decides it, which is quick.
local function longest_taken(family, piece)
  local sign = require "sign"
  local device = sign[family] { port = "preview", addr = family == "signaltech" and 1 or nil }
  local low, high = 0, math.floor(BODY_LIMIT / #piece)
  while low < high do
    local middle = math.ceil((low + high) / 2)
    local finished, bytes = pcall(device.encode, device, "show", sign.markup(piece:rep(middle)))
    if finished and bytes then
      low = middle
    else
      high = middle - 1
    end
  end
  return piece:rep(low)
end

local function largest()
  local http, time = start_with_broker()
  local worst = {}
  local function watch(method, family, ending, body)
    local pending = http:begin(method, "/signs/" .. family .. ending, body, MARKUP)
    repeat
      worst[ending] = math.max(worst[ending] or 0, time(0.005))
    until pending:has_answer()
    if pending:finish().status >= 500 then
      error(family .. ending .. " failed: " .. http:log():sub(-500))
    end
  end
  for _, family in ipairs(FAMILIES) do
    watch("GET", family, "/page/choices")
    for _, piece in ipairs(COSTLY) do
      local taken = longest_taken(family, piece)
      for body in pairs { [piece:rep(math.floor(BODY_LIMIT / #piece))] = true, [taken] = true } do
        watch("POST", family, "/preview", body)
        watch("POST", family, "/page/draft", body)
      end
      watch("PUT", family, "", taken)
      watch("GET", family, "/picture.svg")
    end
  end
  for _, ending in ipairs { "/preview", "/page/draft", "/page/choices", "/picture.svg" } do
    report("The longest that another sign waits for " .. ending, worst[ending], nil, 0.1)
  end
  measure.report("The same, for the largest PUT", measure.duration(worst[""]), "", "")
end

local function listing()
  local COUNT, signs = 1000, {}
  for index = 1, COUNT do
    signs[index] = ('s%d = {family = "m500", port = "simulator"},'):format(index)
  end
  local http = Http.start { signs = table.concat(signs) }
  for index = 1, COUNT do -- so that each has its `last`
    assert(http:put("s" .. index, "Welcome").status == 200)
  end
  assert(#http:request("GET", "/signs").json.signs == COUNT)
  local seconds = median_of(21, function()
    local began = now()
    assert(http:connect("GET /signs HTTP/1.0\r\nHost: localhost\r\n\r\n"):receive("*a"))
    return now() - began
  end)
  report("GET /signs, for 1,000 signs", seconds, nil, 0.1)
end

local PARTS = { put = put, crowded = crowded, largest = largest, listing = listing }

for name in (os.getenv("HTTP_BENCH") or "put crowded largest listing"):gmatch("%a+") do
  local finished, problem = xpcall(PARTS[name], debug.traceback)
  shell.clean_up()
  assert(finished, problem)
end
