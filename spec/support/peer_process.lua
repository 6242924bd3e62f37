-- Usage: peer_process.lua MEDIUM BEHAVIOUR LOG PORT_NUMBER HOST
-- Prints its port, then logs what happens there. It uses none of the library's protocol code.
local core = require "sign.core"
local expect = require "spec.support.expect"
local socket = require "socket"

local medium, behaviour_name, log_path, port_number, address = ...
local LIFETIME, REQUEST_SIZE = 300, 12
local ACK, NAK = expect.bytes "16 16 02 06 03", expect.bytes "16 16 02 15 03"

local log_file = assert(io.open(log_path, "w"))
log_file:setvbuf("line")

local function log(kind, bytes)
  log_file:write(("%.6f %s %s\n"):format(core.monotonic_time(), kind, expect.hex(bytes or "")))
end

-- Each medium has a name, `read` (which gives "" when idle), `write`, and perhaps `hang_up`.
local media = {}

function media.pty()
  local channel, port_end, path = assert(core.open_pty())
  return {
    name = path,
    port_end = port_end,
    read = function()
      core.poll({ { fd = channel:fd() } }, 1)
      return channel:read() or ""
    end,
    write = function(bytes)
      channel:write(bytes)
    end,
  }
end

local function bind(server, scheme, host)
  assert((server.bind or server.setsockname)(server, host, port_number))
  local _, port = server:getsockname()
  return ("%s://%s:%s"):format(scheme, host:find(":") and "[" .. host .. "]" or host, port)
end

function media.tcp(host)
  local server, client = host:find(":") and socket.tcp6() or socket.tcp4(), nil
  server:setoption("reuseaddr", true)
  local line = { name = bind(server, "tcp", host) }
  assert(server:listen(16))
  server:settimeout(1)
  function line.hang_up()
    client:close()
    client = nil
    log("close")
  end
  local cuts, closes_idle = behaviour_name == "cut_once", behaviour_name == "closes_idle"
  local is_used = false
  local function accept()
    client, is_used = server:accept(), false
    if not client then
      return
    end
    client:settimeout(0)
    client:setoption("tcp-nodelay", true)
    log("accept")
    if behaviour_name == "taken" then
      socket.select({ client }, nil, 1)
      line.hang_up()
    elseif cuts then
      cuts = false
      client:settimeout(nil)
      log("cut", client:receive(5))
      line.hang_up()
    end
  end
  function line.read()
    if not client then
      accept()
      return ""
    end
    local one_client = behaviour_name == "one_client"
    local readable = socket.select({ client, one_client and server or nil }, nil, 0.05)
    if readable[server] and not readable[client] then
      server:accept():close()
      log("refuse")
    end
    local bytes, problem, partial = client:receive(65536)
    if partial == "" and (problem ~= "timeout" or closes_idle and is_used) then
      line.hang_up()
    end
    is_used = is_used or partial ~= ""
    return bytes or partial
  end
  function line.write(bytes)
    return client and client:send(bytes)
  end
  return line
end

function media.udp(host)
  local server = host:find(":") and socket.udp6() or socket.udp4()
  local from, from_port
  server:settimeout(1)
  return {
    name = bind(server, "udp", host),
    read = function()
      local bytes
      bytes, from, from_port = server:receivefrom()
      return bytes or ""
    end,
    write = function(bytes)
      server:sendto(bytes, from, from_port)
    end,
  }
end

local line = media[medium:match("%a+")](address)

local function send(bytes)
  log("tx", bytes)
  line.write(bytes)
end

local function trickle(bytes)
  for byte in bytes:gmatch(".") do
    socket.sleep(0.002)
    send(byte)
  end
end

-- Each is called with a four-digit Signal-Tech request, and its number.
local behaviours = {
  silent = function() end,
  taken = function() end, -- drops each client, with its bytes unread
  closes_idle = function() end,
  cut_once = function() -- drops its first client five bytes into the packet
    send(ACK)
  end,
  ack = function()
    send(ACK)
  end,
  nak = function()
    send(NAK)
  end,
  one_client = function(request) -- turns a second client away, and refuses every tenth address
    send(request:byte(4) % 10 == 0 and NAK or ACK)
  end,
  shared_bus = function(request) -- signs 17 and 19 are behind an echo, and 99 is absent
    local addr = request:byte(4)
    if addr ~= 99 then
      send(((addr == 0x11 or addr == 0x13) and request or "") .. ACK)
    end
  end,
  nak_once = function(_, number)
    send(number == 1 and NAK or ACK)
  end,
  echo = function(request)
    send(request)
  end,
  mirror = function(request)
    send(request .. ACK)
  end,
  slow_echo = function(request)
    send(request:sub(1, #ACK))
    socket.sleep(0.03)
    send(request:sub(#ACK + 1))
  end,
  echo_ack = function(request)
    trickle(request .. ACK)
  end,
  noisy_ack = function()
    trickle("\0\255\22" .. ACK)
  end,
  late_ack_once = function(_, number)
    if number == 1 then
      socket.sleep(0.15)
      send(ACK)
    end
  end,
  slow_ack_for_58 = function(request, number)
    if request:byte(4) == 58 then
      socket.sleep(number == 1 and 0.45 or 0.06)
      send(ACK)
    end
  end,
  late_echo = function(request)
    socket.sleep(0.03)
    trickle(request)
  end,
  ack_hang_up = function()
    send(ACK)
    line.hang_up()
  end,
  ack_once_then_hang_up = function(_, number)
    return (number == 1 and send or line.hang_up)(ACK)
  end,
  hang_up_once = function(_, number)
    return number == 1 and line.hang_up() or number > 1 and send(ACK)
  end,
  babble = function()
    for _ = 1, 20000 do
      line.write(("\22\2\6"):rep(100))
      socket.sleep(0.001)
    end
  end,
}

local behave = behaviour_name == "deaf" or assert(behaviours[behaviour_name])
print(line.name)
io.stdout:flush()
if behaviour_name == "deaf" then
  socket.sleep(LIFETIME)
  return
end

local pending, count, deadline = "", 0, os.time() + LIFETIME
while os.time() < deadline do
  local bytes = line.read()
  if bytes ~= "" then
    log("rx", bytes)
  end
  pending = pending .. bytes
  if behaviour_name == "shared_bus" then -- skips the other families' packets
    pending = pending:match("\22\22\2.*") or pending:sub(-2)
  end
  while #pending >= REQUEST_SIZE do
    count = count + 1
    behave(pending:sub(1, REQUEST_SIZE), count)
    pending = pending:sub(REQUEST_SIZE + 1)
  end
end
