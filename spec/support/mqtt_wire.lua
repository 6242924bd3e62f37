-- MQTT 3.1.1 packets on a socket, for what Mosquitto's own clients cannot do: many topics in one
-- write, an even pace, and a broker's answers.
local shell = require "spec.support.shell"
local socket = require "socket"

local wire = { CONNECT = 1, SUBSCRIBE = 8, UNSUBSCRIBE = 10 }

local function counted(text)
  return string.char(math.floor(#text / 256), #text % 256) .. text
end

function wire.packet(first_byte, body)
  local length, size = "", #body
  while size >= 128 do
    length = length .. string.char(128 + size % 128)
    size = math.floor(size / 128)
  end
  return string.char(first_byte) .. length .. string.char(size) .. body
end

function wire.publish(topic, payload, is_retained)
  return wire.packet(is_retained and 0x31 or 0x30, counted(topic) .. payload)
end

-- Returns the next packet's type and body, or nothing at the end.
function wire.read(connection)
  local first, size, scale = connection:receive(1), 0, 1
  if not first then
    return
  end
  repeat
    local byte = assert(connection:receive(1)):byte()
    size = size + byte % 128 * scale
    scale = scale * 128
  until byte < 128
  return math.floor(first:byte() / 16), size > 0 and assert(connection:receive(size)) or ""
end

local function keep(connection)
  connection:settimeout(30)
  shell.defer(function()
    connection:close()
  end)
  return connection
end

-- Returns a socket that has logged in.
function wire.connect(port)
  local connection = keep(assert(socket.connect("127.0.0.1", port)))
  connection:setoption("tcp-nodelay", true)
  connection:send(wire.packet(0x10, counted("MQTT") .. "\4\2\0\0" .. counted("")))
  assert(connection:receive(4) == "\32\2\0\0")
  return connection
end

-- Returns a function that accepts a client, and the port.
function wire.listen()
  local server = keep(assert(socket.bind("127.0.0.1", 0)))
  return function()
    return keep(assert(server:accept()))
  end, tonumber((select(2, server:getsockname())))
end

return wire
