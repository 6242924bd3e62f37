-- tcp:// and udp:// names.

---@class sign.Url
---@field scheme "tcp"|"udp"
---@field host string without brackets
---@field port? integer

local url = {}

local function split_authority(authority)
  local host, rest = authority:match("^%[([%x:.]+%%?[%w_.-]*)%](.*)$")
  if host and host:find(":", 1, true) then
    return host, rest
  end
  return authority:match("^([%w_.-]+)(.*)$")
end

---@param text string
---@return sign.Url? url
---@return string? problem
function url.parse(text)
  local scheme, authority = text:match("^(%a+)://([^/]*)/?$")
  scheme = scheme and #text <= 300 and scheme:lower()
  if scheme ~= "tcp" and scheme ~= "udp" then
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
  return { scheme = scheme, host = host, port = port }
end

---@param parts sign.Url with its port
---@return string
function url.format(parts)
  local host = parts.host:find(":", 1, true) and "[" .. parts.host .. "]" or parts.host
  return ("%s://%s:%d"):format(parts.scheme, host, parts.port)
end

return url
