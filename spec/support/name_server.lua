-- Usage: name_server.lua RECORDS LOG
-- A name server on loopback, for a namespace of a test's own. For each question it reads RECORDS,
-- which has lines of "NAME IPV4_ADDRESS", and answers nothing for as long as they begin with "hold".
local shell = require "spec.support.shell"
local socket = require "socket"

local records_path, log_path = ...
local LIFETIME, HEADER_SIZE, IPV4 = 300, 12, "\0\1"

local function parse(packet)
  local labels, at = {}, HEADER_SIZE + 1
  while packet:byte(at) > 0 do
    labels[#labels + 1] = packet:sub(at + 1, at + packet:byte(at))
    at = at + packet:byte(at) + 1
  end
  return {
    id = packet:sub(1, 2),
    name = table.concat(labels, "."),
    wants_ipv4 = packet:sub(at + 1, at + 2) == IPV4,
    question = packet:sub(HEADER_SIZE + 1, at + 4),
  }
end

-- RFC 1035, section 4.1.
local function reply(query, records)
  local address = records:match(query.name:gsub("%p", "%%%0") .. " (%S+)")
  local record = address
    and query.wants_ipv4
    and "\192\12\0\1\0\1\0\0\0\0\0\4" .. address:gsub("(%d+)%.?", string.char)
  local header = string.char(0x81, address and 0x80 or 0x83, 0, 1, 0, record and 1 or 0, 0, 0, 0, 0)
  return query.id .. header .. query.question .. (record or "")
end

local server, log, queries = socket.udp4(), assert(io.open(log_path, "w")), {}
assert(server:setsockname("127.0.0.1", 53))
server:settimeout(0.01)
print("listening")
io.stdout:flush()

local deadline = os.time() + LIFETIME
while os.time() < deadline do
  local packet, host, port = server:receivefrom()
  if packet then
    local query = parse(packet)
    query.host, query.port = host, port
    table.insert(queries, query)
    log:write(query.wants_ipv4 and query.name .. "\n" or "")
    log:flush()
  end
  local records = shell.read_file(records_path)
  while queries[1] and not records:find("^hold") do
    local query = table.remove(queries, 1)
    server:sendto(reply(query, records), query.host, query.port)
  end
end
