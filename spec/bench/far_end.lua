-- Usage: far_end.lua bus | far_end.lua signs COUNT SOONEST LATEST
-- Signs that take their time to answer. Both print their ports, and hold each request against the
-- baseline's bytes.
local core = require "sign.core"
local plain = require "spec.bench.plain"
local timers = require "sign.io.timers"

local ACK, BYTE_TIME, LIFETIME = "\22\22\2\6\3", 10 / 9600, 600
local GOLDEN_RATIO = 0.6180339887 -- its multiples spread evenly, and in no order
local now = core.monotonic_time

local function check(request)
  assert(request == plain.counter(request:byte(4), 23), ("wrong bytes: %q"):format(request))
end

-- After each 32 requests it prints how long they took, and the shortest gap between them.
local function bus()
  local line, port_end, path = assert(core.open_pty())
  print(path)
  local count, started, ended, shortest = 0, 0, 0, math.huge
  while port_end and io.stdout:flush() do
    core.poll({ { fd = line:fd() } }, LIFETIME)
    local arrived, request = now(), line:read()
    check(request)
    started, shortest =
      count == 0 and arrived or started,
      count == 0 and math.huge or math.min(shortest, arrived - ended)
    ended, count = arrived + (#request + #ACK) * BYTE_TIME, (count + 1) % 32
    core.poll({}, ended - now() - 0.001)
    repeat
    until now() >= ended -- a sleep would add its own lateness
    line:write(ACK)
    if count == 0 then
      print(ended - started .. " " .. shortest)
    end
  end
end

local poller, by_fd, due = assert(core.open_poller()), {}, { count = 0 }

local function watch(socket)
  by_fd[socket.channel:fd()] = socket
  assert(poller:watch(socket.channel:fd()))
end

local function take(socket)
  if socket.listens then
    watch { channel = assert(socket.channel:accept()), delay = socket.delay }
    return watch(socket)
  end
  local request = socket.channel:read()
  if not request then
    return socket.channel:close()
  end
  check(request)
  timers.set(due, socket, now() + socket.delay)
  watch(socket)
end

-- Each sign has its own TCP port, and its own time to answer.
local function signs(count, soonest, latest)
  for index = 1, count do
    local listener, port = assert(core.listen("tcp", plain.HOST, 0))
    local delay = soonest + (latest - soonest) * (index * GOLDEN_RATIO % 1)
    watch { channel = listener, listens = true, delay = delay }
    io.write(port, index < count and " " or "\n")
  end
  io.stdout:flush()
  local deadline = now() + LIFETIME
  while now() < deadline do
    core.poll({ { fd = poller:fd() } }, due[1] and due[1].at - now() or 1)
    for _, fd in ipairs(poller:ready()) do
      take(by_fd[fd])
    end
    while due[1] and due[1].at <= now() do
      timers.pop(due).channel:write(ACK)
    end
  end
end

if arg[1] == "bus" then
  bus()
else
  signs(tonumber(arg[2]), tonumber(arg[3]), tonumber(arg[4]))
end
