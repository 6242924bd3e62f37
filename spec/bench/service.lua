-- `signctl serve` between a real broker and signs that this process plays. It publishes too.
-- SERVICE_BENCH names the parts to run.
local Broker = require "spec.support.broker"
local core = require "sign.core"
local measure = require "spec.bench.measure"
local plain = require "spec.bench.plain"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"
local Website = require "spec.support.website"

local ACK, PING, PATIENCE = "\22\22\2\6\3", "\192\0", 30
local now = core.monotonic_time

local function counted(text)
  return string.char(0, #text) .. text
end

local function packet(kind, body)
  assert(#body < 128)
  return string.char(kind, #body) .. body
end

local function message(name, value)
  return packet(0x30, counted("sign/bench/" .. name .. "/set") .. value)
end

local function counter(name, port, more)
  local entry = '%s = {family = "signaltech", port = %q, addr = 1, %s},\n'
  return entry:format(name, port, more or "")
end

-- Returns the service, a connection to its broker, and that broker.
local function start(signs)
  local broker = Broker.new():start()
  local service = Service.start(signs, { flags = "--site bench --mqtt " .. broker.url })
  broker:await("sign/bench/status", "online")
  local publisher = assert(socket.connect("127.0.0.1", broker.port))
  publisher:setoption("tcp-nodelay", true)
  publisher:send(packet(0x10, counted("MQTT") .. "\4\2\0\0" .. counted("bench")))
  assert(publisher:receive(4) == "\32\2\0\0")
  return service, publisher, broker
end

local function open_line()
  local line, port_end, path = assert(core.open_pty())
  shell.defer(function()
    line:close()
    port_end:close()
  end)
  return line, path
end

-- Returns what has come, or "" after so many seconds.
local function receive(line, seconds)
  core.poll({ { fd = line:fd() } }, seconds)
  return assert(line:read())
end

local function measure_latency(work, other_signs, repeats)
  local port, path = open_line()
  local terminal, terminal_path = open_line()
  local _, publisher, broker = start(counter("a", path, "ack = false, schedule = 0") .. other_signs)
  local subscriber = "exec mosquitto_sub %s -t sign/other/a/set >%s"
  shell.start(subscriber:format(broker.address, terminal_path))
  local value = 0
  local function side(site, line)
    return function()
      repeat
      until receive(line, 0.04) == ""
      value = value + 1
      local began = now()
      publisher:send((message("a", value):gsub("bench", site)))
      assert(receive(line, PATIENCE) ~= "")
      return now() - began
    end
  end
  socket.sleep(0.5)
  local pair = measure.pair(side("bench", port), side("other", terminal), repeats)
  local extra = pair.first - pair.second
  measure.report(
    work,
    measure.duration(pair.first),
    measure.duration(pair.second),
    ("%+.2f ms (target 1 ms)"):format(extra * 1000),
    extra <= 0.001
  )
end

local function latency()
  measure_latency("From publish to the first byte at the port", "", 101)
end

local function url_sign(name, url, poll)
  return counter(name, "simulator", ("follow = {url = %q}, poll = %g"):format(url, poll))
end

-- It lasts long enough for each fetch to time out twice, and start again.
local function hanging()
  local COUNT = 100
  local website = Website.start()
  local signs = ""
  website:set("/", { ending = "hang" })
  for index = 1, COUNT do
    signs = signs .. url_sign("u" .. index, website.url .. "/?" .. index, 1)
  end
  measure_latency("The same, beside 100 URLs that hang", signs, 301)
  assert(#website:requests() >= 3 * COUNT)
end

local function peak_kb(service)
  return tonumber(shell.read_file("/proc/" .. service.pid .. "/status"):match("VmHWM:%s*(%d+)"))
end

local function oversize()
  local FETCHES = 100
  local bomb = shell.must("head -c 200000000 /dev/zero | gzip")
  for _, case in ipairs {
    { "An answer of 20 MB", Website.answer(200, ("x"):rep(20e6)) },
    { "An answer that inflates to 200 MB", Website.answer(200, bomb, "Content-Encoding: gzip") },
    { "An endless answer", { bytes = "HTTP/1.1 200 OK\r\n\r\n", ending = "endless" } },
  } do
    local website = Website.start()
    website:set("/", Website.answer(200, "1"))
    local service = Service.start(url_sign("a", website.url .. "/", 0.05))
    service:await_shown("a", "1")
    local before = peak_kb(service)
    website:set("/", case[2])
    service:await("longer than 1 MiB")
    website:await(#website:requests() + FETCHES)
    local growth = (peak_kb(service) - before) / 1024
    measure.report(
      ("%s, fetched %d times"):format(case[1], FETCHES),
      ("%.1f MB at most"):format(peak_kb(service) / 1024),
      ("%.1f MB"):format(before / 1024),
      ("memory %+.1f MB (target 3 MB)"):format(growth),
      growth < 3
    )
    shell.clean_up()
  end
end

local function burst()
  local COUNT = 100000
  local line, path = open_line()
  local service, publisher = start(counter("a", path, "ack = false, digits = 6, schedule = 0"))
  local function pour(first, last)
    local messages, received = {}, ""
    for value = first, last do
      messages[#messages + 1] = message("a", value)
    end
    publisher:send(table.concat(messages) .. PING)
    assert(publisher:receive(2)) -- the broker has passed the last one on
    local arrived = now()
    while not received:find(tostring(last), 1, true) and now() < arrived + PATIENCE do
      received = received .. receive(line, 1)
    end
    return now() - arrived, service:resident_kb()
  end
  local _, before = pour(100000, 110000)
  local delay, after = pour(200001, 200000 + COUNT)
  measure.report(
    "100,000 values in a burst: until the last is on the sign",
    measure.duration(delay),
    "",
    ("memory %+d KB (target 1 s, and 1 MB)"):format(after - before),
    delay <= 1 and after - before < 1024
  )
end

local function idle()
  local SECONDS, signs = 60, ""
  local line, path = open_line()
  for addr = 1, 10 do
    signs = signs .. counter("s" .. addr, path, "ack = false, schedule = 1, addr = " .. addr)
  end
  local service = start(signs)
  repeat
  until receive(line, 2) == ""
  local before = service:sleeps()
  socket.sleep(SECONDS)
  local wakes, megabytes = service:sleeps() - before, service:resident_kb() / 1024
  local keep_alives = SECONDS / 30 * 4 + 1 -- three looks at the time, and one answer, in each
  measure.report(
    "Idle, with 10 signs",
    ("%.1f MB"):format(megabytes),
    "",
    ("%d wakes a minute (target 10 MB, and %d)"):format(wakes, keep_alives),
    megabytes < 10 and wakes <= keep_alives
  )
end

-- Returns the file's entries, and a function that answers for a while.
local function play_signs(count, on_request)
  local poller, by_fd, entries = assert(core.open_poller()), {}, {}
  local function watch(far_end)
    by_fd[far_end.channel:fd()] = far_end
    poller:watch(far_end.channel:fd(), "read")
  end
  for index = 1, count do
    local listener, port = assert(core.listen("tcp", "127.0.0.2", 0))
    entries[index] = counter("s" .. index, "tcp://127.0.0.2:" .. port)
    watch { channel = listener, index = index }
  end
  return table.concat(entries),
    function(seconds)
      core.poll({ { fd = poller:fd() } }, seconds)
      for _, fd in ipairs(poller:ready()) do
        local far_end = by_fd[fd]
        local channel = far_end.channel
        if far_end.is_connected then
          on_request(far_end.index, (assert(channel:read())))
          channel:write(ACK)
        else
          far_end.channel, far_end.is_connected = assert(channel:accept()), true
          channel:close()
        end
        watch(far_end)
      end
    end
end

local function crowd()
  local COUNT, PERIOD, ROUNDS, delivered, shown = 10000, 10, 4, 0, {}
  require("sign.daemon").allow_many_ports()
  local signs, answer = play_signs(COUNT, function(index, request)
    if request == plain.counter(1, (shown[index] or 0) + 1) then
      shown[index], delivered = (shown[index] or 0) + 1, delivered + 1
    end
  end)
  local service, publisher = start(signs)
  local function answer_until(deadline)
    repeat
      answer(math.max(0, deadline - now()))
    until now() >= deadline
  end
  answer_until(now() + PERIOD) -- while the signs are connected, blanked and announced
  local began, used = now(), service:processor_seconds()
  for sent = 0, COUNT * ROUNDS - 1 do
    answer_until(began + sent * PERIOD / COUNT)
    publisher:send(message("s" .. sent % COUNT + 1, math.floor(sent / COUNT) + 1))
  end
  local load = (service:processor_seconds() - used) / (now() - began)
  answer_until(now() + 2)
  local megabytes, missed = peak_kb(service) / 1024, COUNT * ROUNDS - delivered
  measure.report(
    "10,000 TCP signs, each sent a value every 10 s",
    ("%.0f%% of a core, %.0f MB at most"):format(load * 100, megabytes),
    "",
    ("%d missed (target 30%%, 200 MB and none)"):format(missed),
    load < 0.3 and megabytes < 200 and missed == 0
  )
end

local PARTS = {
  latency = latency,
  burst = burst,
  idle = idle,
  crowd = crowd,
  hanging = hanging,
  oversize = oversize,
}

for name in
  (os.getenv("SERVICE_BENCH") or "latency hanging oversize crowd burst idle"):gmatch("%a+")
do
  local finished, problem = xpcall(PARTS[name], debug.traceback)
  shell.clean_up()
  assert(finished, problem)
end
