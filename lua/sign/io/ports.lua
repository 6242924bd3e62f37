-- From a port's name to an endpoint: something that a link can open. Making one does no I/O.
local core = require "sign.core"
local runtime = require "sign.runtime"

---What carries out a link's steps; csrc/link/link.h describes them. Each method takes the time, a
---deadline, the bytes and the device's rules. It returns a result; or nil, message, code; or false
---and what to wait for (a time, a descriptor and a mode) before it is called again.
---@class sign.Connection
---@field open function
---@field prepare function
---@field write function
---@field drain function
---@field check function
---@field read function
---@field hold function makes a close at exit wait for the deadline
---@field close function
---@field drops? fun(self, now: number, may_read: boolean): integer, boolean how often a server has dropped what it seemed to take, and whether it yet may
---@field mode? fun(self): "tcp"|"telnet"|"rfc2217" what the server has greeted in

---@class sign.Endpoint
---@field name string for messages
---@field medium "serial"|"udp"|"tcp"|"telnet"|"rfc2217"|"custom"|"deaf"|"virtual"
---@field key? any unless it is a serial port
---@field host? string without brackets
---@field port? integer
---@field connection? sign.Connection unless C makes it
---@field retries? integer in place of the device's
---@field on_refusal? fun(message: string)

local ports = {}

---@param parts {medium: string, host: string, port: integer}
---@return string
function ports.format_url(parts)
  local host = parts.host:find(":", 1, true) and "[" .. parts.host .. "]" or parts.host
  return ("%s://%s:%d"):format(parts.medium, host, parts.port)
end

---@param name string
---@param default_port? integer the family's
---@return sign.Endpoint? endpoint
---@return string? problem
function ports.endpoint(name, default_port)
  local medium, host, port = core.read_address(name)
  if not medium or medium == "serial" then
    return medium and { name = name, medium = medium }, host
  elseif (port or default_port or 0) == 0 then
    return nil, "it needs the device server's port number, as in tcp://HOST:4001"
  end
  local endpoint = { medium = medium, host = host, port = port or default_port }
  endpoint.name = ports.format_url(endpoint)
  endpoint.key = endpoint.name:lower()
  return endpoint
end

---@param endpoint sign.Endpoint
---@return any key the same for every name of one port. A replug may move a symlink, so it can change.
function ports.key(endpoint)
  return endpoint.key or core.real_path(endpoint.name)
end

---@param endpoint sign.Endpoint
---@return sign.Connection closed
function ports.connection(endpoint)
  return endpoint.connection
    or core.new_connection(endpoint.medium, endpoint.host or ports.key(endpoint), endpoint.port)
end

---For tools; a link does its own.
---@param host string
---@param deadline number
---@return string[]? addresses
---@return string? message
---@return sign.Code? code
function ports.look_up(host, deadline)
  local found, message, code = core.look_up(host)
  while type(found) == "userdata" do
    if not runtime.wait_until(deadline, found:fd(), "read") then
      found:close()
      return nil, "cannot look up the host: no answer in time from the name server", "timeout"
    end
    found, message, code = core.look_up(host, found)
  end
  return found, message, code
end

return ports
