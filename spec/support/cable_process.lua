-- Usage: cable_process.lua FOLDER MEDIUM PORT_NUMBER
-- Four-digit Signal-Tech counters at every address, which answer as late as 9600 baud would have
-- them. It prints its port, and follows the orders that cable.lua leaves in the folder.
local core = require "sign.core"
local socket = require "socket"

local folder, medium, port_number = ...
local ACK, REQUEST_SIZE, BYTE_TIME = "\22\22\2\6\3", 12, 10 / 9600
local LIFETIME, TICK = 600, 0.02

local log = assert(io.open(folder .. "/log", "a"))
log:setvbuf("line")

local function read_order(name)
  local file = io.open(folder .. "/" .. name)
  if not file then
    return ""
  end
  local order = file:read("*a")
  file:close()
  return order
end

-- Each medium has a name, `read` (which gives "" when idle) and `write`.
local media = {}

function media.pty()
  local channel, port_end, path = assert(core.open_pty())
  local line = { name = path, port_end = port_end }
  function line.read()
    core.poll({ { fd = channel:fd() } }, 1)
    return channel:read() or ""
  end
  function line.write(bytes)
    channel:write(bytes)
  end
  return line
end

function media.tcp()
  local server, client = assert(socket.bind("127.0.0.1", port_number)), nil
  local line = { name = "tcp://127.0.0.1:" .. select(2, server:getsockname()) }
  server:settimeout(TICK)
  local function accept()
    client = server:accept()
    if client then
      client:settimeout(0)
      client:setoption("tcp-nodelay", true)
      client:setoption("linger", { on = true, timeout = 0 }) -- so that our death is a reset
    end
  end
  local function hang_up(is_reset)
    client:setoption("linger", { on = is_reset, timeout = 0 })
    client:close()
    client = nil
    os.remove(folder .. "/hang_up")
  end
  function line.read()
    if not client then
      accept()
      return ""
    end
    socket.select({ client }, nil, TICK)
    local bytes, problem, partial = client:receive(REQUEST_SIZE)
    local order = read_order("hang_up")
    if partial == "" and (problem ~= "timeout" or order ~= "") then
      hang_up(order == "reset")
    end
    return bytes or partial
  end
  function line.write(bytes)
    client:send(bytes)
  end
  return line
end

local line = media[medium]()

local function take(request)
  local arrived, addr, wants_answer = core.monotonic_time(), request:byte(4), request:byte(6) == 1
  assert(request:sub(1, 3) == "\22\22\2" and request:byte(-1) == 3, "a broken packet")
  local is_heard = not read_order("dead"):find(" " .. addr .. " ")
  local value = request:byte(5) == 6 and request:sub(7, 10):match("%d+") or "blank"
  log:write(("%.6f %d %s %s\n"):format(arrived, addr, value, is_heard and "heard" or "lost"))
  while read_order("stalled") == tostring(addr) do
    socket.sleep(TICK)
  end
  if is_heard and wants_answer then
    core.poll({}, math.max(0, arrived + (#request + #ACK) * BYTE_TIME - core.monotonic_time()))
    line.write(ACK)
  end
end

print(line.name)
io.stdout:flush()

local pending, deadline = "", os.time() + LIFETIME
while os.time() < deadline do
  pending = pending .. line.read()
  while #pending >= REQUEST_SIZE do
    take(pending:sub(1, REQUEST_SIZE))
    pending = pending:sub(REQUEST_SIZE + 1)
  end
end
