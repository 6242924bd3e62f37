-- Who may ask: the token, the Host header and the origin.
local SHORTEST_TOKEN = 16

---@class signctl.http.Guard
---@field private token? string
local Guard = {}
Guard.__index = Guard

local function host_of(authority)
  return (authority:lower():gsub(":%d+$", ""))
end

local function is_loopback(host)
  return host == "[::1]" or host:find("^127%.%d+%.%d+%.%d+$") ~= nil
end

---@param listen string the address and the port
---@param token? string
---@param token_name string where the token comes from, for messages
---@return signctl.http.Guard? guard
---@return string? message why it would be unsafe to listen there
function Guard.new(listen, token, token_name)
  if not token and not is_loopback(host_of(listen)) then
    return nil, ("set %s to listen on %s, or use 127.0.0.1 or [::1]"):format(token_name, listen)
  elseif token and (#token < SHORTEST_TOKEN or token:find("[^!-~]")) then
    local rule = "%s needs %d or more ASCII characters, and no spaces"
    return nil, rule:format(token_name, SHORTEST_TOKEN)
  end
  local guard = setmetatable({ token = token }, Guard)
  return guard
end

-- The work depends only on what was offered, so the time says nothing of the token.
local function has_token(headers, token)
  local offered = (headers.authorization or ""):match("^[Bb][Ee][Aa][Rr][Ee][Rr] +(%S+)$") or ""
  local difference = math.abs(#offered - #token)
  for index = 1, #offered do
    difference = difference + math.abs(offered:byte(index) - token:byte((index - 1) % #token + 1))
  end
  return difference == 0
end

-- Any site can point its own name at 127.0.0.1, and is then of the same origin.
local function has_local_host(headers)
  local host = host_of(headers.host or "")
  return host == "localhost" or is_loopback(host)
end

-- The scheme is left out, since a proxy in front may add TLS.
local function is_same_origin(headers)
  local origin, site = headers.origin, headers["sec-fetch-site"]
  if site and site ~= "same-origin" then
    return false
  end
  return not origin or origin:lower():match("^https?://(.+)$") == (headers.host or ""):lower()
end

---@param request signctl.http.Request
---@param is_public? boolean the route needs no token
---@return true? admitted
---@return string? message
---@return signctl.http.Code? code
function Guard:admit(request, is_public)
  local method, headers = request.method, request.headers
  if not self.token and not has_local_host(headers) then
    return nil, "without a token, the Host must be localhost or a loopback address", "forbidden"
  elseif method ~= "GET" and method ~= "HEAD" and not is_same_origin(headers) then
    return nil, "pages of other origins may not write here", "forbidden"
  elseif self.token and not is_public and not has_token(headers, self.token) then
    return nil, "the bearer token is missing or wrong", "unauthorized"
  end
  return true
end

return Guard
