-- Usage: far_end.lua bus | far_end.lua signs COUNT
-- Signs that take their time to answer. Both print their ports, and hold each request against the
-- baseline's bytes.
local core = require "sign.core"
local plain = require "spec.bench.plain"

local ACK, BYTE_TIME, ANSWER_TIME, LIFETIME = "\22\22\2\6\3", 10 / 9600, 0.02, 600
local now = core.monotonic_time

local function check(request)
  assert(request == plain.counter(request:byte(4), 23), "the bytes differ")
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

local function take(watch, watches, due)
  if watch.listener then
    local channel = watch.listener:accept()
    watches[#watches + 1] = channel and { fd = channel:fd(), channel = channel }
    return
  end
  local request = watch.channel:read()
  if not request then
    watch.channel:close()
    watch.fd = -1
  elseif request ~= "" then
    check(request)
    due[#due + 1] = { at = now() + ANSWER_TIME, channel = watch.channel }
  end
end

local function signs(count)
  local watches, due, first, deadline = {}, {}, 1, now() + LIFETIME
  for index = 1, count do
    local listener, port = assert(core.listen("tcp", "127.0.0.1", 0))
    watches[index] = { fd = listener:fd(), listener = listener }
    io.write(port, index < count and " " or "\n")
  end
  io.stdout:flush()
  while now() < deadline do
    core.poll(watches, due[first] and due[first].at - now() or 1)
    for index = 1, #watches do
      if watches[index].ready then
        take(watches[index], watches, due)
      end
    end
    while due[first] and due[first].at <= now() do
      due[first].channel:write(ACK)
      first = first + 1
    end
  end
end

if arg[1] == "bus" then
  bus()
else
  signs(tonumber(arg[2]))
end
