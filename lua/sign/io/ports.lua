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

---@class sign.Endpoint
---@field name string for messages
---@field medium "serial"|"udp"|"tcp"|"custom"|"deaf"|"virtual"
---@field key? any unless it is a serial port
---@field host? string without brackets
---@field port? integer
---@field connection? sign.Connection unless C makes it
---@field retries? integer in place of the device's
---@field on_refusal? fun(message: string)

local ports = {}

local NAME_LIMIT, URL_LIMIT = 4096, 300
local SCHEMES = { tcp = "tcp", udp = "udp" }

local function split_authority(authority)
  local host, rest = authority:match("^%[([%x:.]+%%?[%w_.-]*)%](.*)$")
  if host and host:find(":", 1, true) then
    return host, rest
  end
  return authority:match("^([%w_.-]+)(.*)$")
end

---@param text string
---@return {medium: string, host: string, port: integer?}? parts
---@return string? problem
function ports.parse_url(text)
  local scheme, authority = text:match("^(%w+)://([^/]*)/?$")
  local medium = scheme and #text <= URL_LIMIT and SCHEMES[scheme:lower()]
  if not medium then
    return nil, "a network port is tcp://HOST:PORT or udp://HOST:PORT"
  end
  local host, rest = split_authority(authority)
  if not authority:find("^%[") and authority:find(":.*:") then
    return nil, "an IPv6 address goes in brackets, as in tcp://[::1]:4001"
  elseif not host then
    return nil, "the host's name is missing or malformed"
  end
  local port = tonumber(rest:match("^:(%d%d?%d?%d?%d?)$") or "")
  if rest ~= "" and not (port and port <= 65535) then
    return nil, "only a colon and a port number up to 65535 may follow the host"
  end
  return { medium = medium, host = host, port = port }
end

---@param parts {medium: string, host: string, port: integer}
---@return string
function ports.format_url(parts)
  local host = parts.host:find(":", 1, true) and "[" .. parts.host .. "]" or parts.host
  return ("%s://%s:%d"):format(parts.medium, host, parts.port)
end

local function on_network(text, default_port)
  local endpoint, problem = ports.parse_url(text)
  if not endpoint then
    return nil, problem
  end
  endpoint.port = endpoint.port or default_port
  if not endpoint.port or endpoint.port == 0 then
    return nil, "it needs the device server's port number, as in tcp://HOST:4001"
  end
  endpoint.name = ports.format_url(endpoint)
  endpoint.key = endpoint.name:lower()
  return endpoint
end

---@param name string
---@param default_port? integer the family's
---@return sign.Endpoint? endpoint
---@return string? problem
function ports.endpoint(name, default_port)
  if name == "" or #name > NAME_LIMIT or name:find("%c") then
    return nil, "a port's name cannot be empty, longer than a path, or hold control characters"
  elseif name:find("^%a[%w+]*://") then
    return on_network(name, default_port)
  elseif name:find("^[%w.-]+:%d+$") or name:find("^%d+%.%d+%.%d+%.%d+$") then
    return nil, "a network port begins with tcp:// or udp://"
  end
  return { name = name, medium = "serial" }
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
