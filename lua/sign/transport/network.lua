local core = require "sign.core"
local Native = require "sign.transport.native"
local runtime = require "sign.runtime"
local url = require "sign.transport.url"

local network = {}

local Udp = setmetatable({ hold = false }, Native) -- an open socket keeps nobody else out
Udp.__index = Udp

local function connect(target, address, deadline)
  local channel, cause = core.connect(target.scheme, address, target.port)
  if channel and not runtime.wait_until(deadline, channel:fd(), "write") then
    channel:close()
    return nil,
      "cannot connect: no answer in time; is the host on, and its address right?",
      "timeout"
  elseif channel then
    local connected
    connected, cause = channel:check()
    if connected then
      return target.class:new(channel)
    end
    channel:close()
  end
  return nil, "cannot connect: " .. cause, "io"
end

-- UDP cannot tell which address is alive, and these signs are IPv4 devices.
local function ipv4_first(addresses)
  local ordered, ipv4_count = {}, 0
  for _, address in ipairs(addresses) do
    local is_ipv4 = not address:find(":", 1, true)
    ipv4_count = ipv4_count + (is_ipv4 and 1 or 0)
    table.insert(ordered, is_ipv4 and ipv4_count or #ordered + 1, address)
  end
  return ordered
end

-- Each address gets an equal part of the time that is left.
local function connect_any(target, addresses, timeout)
  local started_at = runtime.now()
  local connection, message, code
  for index, address in ipairs(addresses) do
    local now = runtime.now()
    local share = (started_at + timeout - now) / (#addresses - index + 1)
    connection, message, code = connect(target, address, now + share)
    if connection then
      connection.started_at = started_at
      table.insert(addresses, 1, table.remove(addresses, index))
      return connection
    end
  end
  return nil, message, code
end

local function look_up(target)
  local addresses, message, code = core.look_up(target.host)
  return addresses and target.scheme == "udp" and ipv4_first(addresses) or addresses, message, code
end

local function open(target, timeout, memory)
  if not memory.addresses then
    local message, code
    memory.addresses, message, code = look_up(target)
    if not memory.addresses then
      return nil, message, code
    end
  end
  local connection, message, code = connect_any(target, memory.addresses, timeout)
  memory.addresses = connection and memory.addresses
  return connection, message, code
end

---@param text string
---@param default_port? integer
---@return sign.Endpoint? endpoint
---@return string? problem
function network.endpoint(text, default_port)
  local target, problem = url.parse(text)
  if not target then
    return nil, problem
  end
  target.port = target.port or default_port
  if not target.port or target.port == 0 then
    return nil, "it needs the device server's port number, as in tcp://HOST:4001"
  end
  target.class = target.scheme == "tcp" and require "sign.transport.tcp" or Udp
  local name = url.format(target)
  local key = name:lower()
  return {
    name = name,
    medium = "network",
    key = function()
      return key
    end,
    open = function(settings, memory)
      if runtime.in_nginx() then
        return require("sign.transport.nginx")(target, settings)
      end
      return open(target, settings.timeout, memory)
    end,
  }
end

return network
