-- `signctl serve` with default options, a real broker, and two cables of 32 counters at 9600 baud.
-- Five are dead on one cable, and none on the other. All follow one topic. A value's delay lasts
-- from its publishing until it, or a newer one, reaches the sign.
local Broker = require "spec.support.broker"
local Cable = require "spec.support.cable"
local core = require "sign.core"
local measure = require "spec.bench.measure"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"

local COUNT, DEAD = 32, { 3, 9, 16, 22, 29 }
local SECONDS, PATIENCE = 60, 120
local ATTEMPT = 12 * 10 / 9600 + 1 + 0.25 -- the packet, the timeout and the quiet time
local now = core.monotonic_time

local function new_side(name, dead)
  local side = { name = name, cable = Cable.start("pty"), is_dead = {}, entries = "" }
  side.cable:set_dead(dead)
  for _, addr in ipairs(dead) do
    side.is_dead[addr] = true
  end
  for addr = 1, COUNT do
    local entry = '%s%d = {family = "signaltech", port = %q, addr = %d, follow = {topic = "n"}},\n'
    side.entries = side.entries .. entry:format(name, addr, side.cable.port, addr)
  end
  return side
end

-- Returns a function that gives how many of a side's living and dead signs were ever offline.
local function watch_availability(broker)
  local log = shell.write_file(shell.folder() .. "/log", "")
  local command = "exec mosquitto_sub %s -v -t 'sign/bench/+/availability' >>%s"
  shell.start(command:format(broker.address, log))
  return function(side)
    local reports, living, dead = shell.read_file(log), 0, 0
    for addr = 1, COUNT do
      local was_offline = reports:find(("/%s%d/availability offline"):format(side.name, addr))
      if was_offline and side.is_dead[addr] then
        dead = dead + 1
      elseif was_offline then
        living = living + 1
      end
    end
    return living, dead
  end
end

-- Returns when each value was published, and a function that publishes until a condition holds.
local function start_feeder(broker, period)
  local pipe, published = assert(io.popen("mosquitto_pub -l -t n " .. broker.address, "w")), {}
  pipe:setvbuf("line")
  shell.defer(function()
    pipe:close()
  end)
  return published,
    function(condition)
      local deadline = now() + PATIENCE
      while not condition() do
        assert(now() < deadline, "waited in vain")
        socket.sleep(period)
        table.insert(published, now())
        pipe:write(#published, "\n")
      end
    end
end

-- Returns the living signs' delays for these values, or nothing while one is still on its way.
local function collect_delays(side, published, first, last)
  local delays, awaited = {}, {}
  for _, packet in ipairs(side.cable:packets()) do
    if packet.is_heard then
      for value = awaited[packet.addr] or first, math.min(tonumber(packet.value) or 0, last) do
        table.insert(delays, packet.time - published[value])
        awaited[packet.addr] = value + 1
      end
    end
  end
  for addr = 1, COUNT do
    if not side.is_dead[addr] and awaited[addr] ~= last + 1 then
      return nil
    end
  end
  return delays
end

local function report(period, ours, baseline, offline)
  local work = ("5 of 32 dead, a value every %g s: "):format(period)
  local median, usual_median = measure.summarise(ours), measure.summarise(baseline)
  measure.report(
    work .. "the living signs' median delay",
    measure.duration(median),
    measure.duration(usual_median),
    ("%.2f× (target 1.5×)"):format(median / usual_median),
    median <= usual_median * 1.5
  )
  local worst, usual_worst = ours[#ours], baseline[#baseline] -- `summarise` has sorted them
  measure.report(
    work .. "their worst delay",
    measure.duration(worst),
    measure.duration(usual_worst),
    ("%+.2f s (target %.2f s, one attempt)"):format(worst - usual_worst, ATTEMPT),
    worst <= usual_worst + ATTEMPT
  )
  measure.report(work .. "living signs reported offline", offline, "", "(target 0)", offline == 0)
end

local function compare(period)
  local broker, ours, baseline = Broker.new():start(), new_side("a", DEAD), new_side("b", {})
  local count_offline = watch_availability(broker)
  Service.start(ours.entries .. baseline.entries, { flags = "--site bench --mqtt " .. broker.url })
  broker:await("sign/bench/status", "online")
  local published, feed_until = start_feeder(broker, period)
  feed_until(function()
    return select(2, count_offline(ours)) == #DEAD
  end)
  local first, last = #published + 1, #published + math.floor(SECONDS / period)
  feed_until(function()
    return #published >= last
  end)
  local delays, usual_delays
  feed_until(function()
    delays = collect_delays(ours, published, first, last)
    usual_delays = collect_delays(baseline, published, first, last)
    return delays and usual_delays
  end)
  report(period, delays, usual_delays, count_offline(ours) + count_offline(baseline))
end

-- A round of the cable takes about a second, so the first pace leaves it idle half the time, and
-- the second never.
for period in (os.getenv("DEAD_SIGNS_PERIODS") or "2 0.5"):gmatch("%S+") do
  local finished, problem = xpcall(function()
    compare(tonumber(period))
  end, debug.traceback)
  shell.clean_up()
  assert(finished, problem)
end
