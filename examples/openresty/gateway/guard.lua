-- Who may ask: the token, the Host header and the origin.
local bit = require "bit"

local SHORTEST_TOKEN = 16

---@class gateway.Guard
---@field private digest? string of the token
local Guard = {}
Guard.__index = Guard

local function host_of(authority)
  return (authority:lower():gsub(":%d+$", ""))
end

local function is_loopback(host)
  return host == "[::1]" or host:find("^127%.%d+%.%d+%.%d+$") ~= nil
end

---Raises if it would be unsafe to listen there.
---@param listen string
---@param token? string
---@return gateway.Guard
function Guard.new(listen, token)
  if not token and not is_loopback(host_of(listen)) then
    error(("set SIGN_GATEWAY_TOKEN to listen on %s, or use 127.0.0.1 or [::1]"):format(listen), 0)
  elseif token and (#token < SHORTEST_TOKEN or token:find("[^!-~]")) then
    local rule = "SIGN_GATEWAY_TOKEN needs %d or more ASCII characters, and no spaces"
    error(rule:format(SHORTEST_TOKEN), 0)
  end
  return setmetatable({ digest = token and ngx.sha1_bin(token) }, Guard)
end

-- Digests have one length, and every byte is compared, so the time says nothing of the token.
local function has_token(digest)
  local offered = (ngx.var.http_authorization or ""):match("^[Bb][Ee][Aa][Rr][Ee][Rr] +(%S+)$")
  local offered_digest, difference = ngx.sha1_bin(offered or ""), 0
  for index = 1, #digest do
    difference = bit.bor(difference, bit.bxor(digest:byte(index), offered_digest:byte(index)))
  end
  return difference == 0
end

-- Any site can point its own name at 127.0.0.1, and is then of the same origin.
local function has_local_host()
  local host = host_of(ngx.var.http_host or "")
  return host == "localhost" or is_loopback(host)
end

-- The scheme is left out, since a proxy in front may add TLS.
local function is_same_origin()
  local origin, site = ngx.var.http_origin, ngx.var.http_sec_fetch_site
  if site and site ~= "same-origin" then
    return false
  end
  return not origin or origin:lower():match("^https?://(.+)$") == (ngx.var.http_host or ""):lower()
end

---@param is_public? boolean the route needs no token
---@return true? admitted
---@return string? message
---@return gateway.Code? code
function Guard:admit(is_public)
  local method = ngx.req.get_method()
  if not self.digest and not has_local_host() then
    return nil, "without a token, the Host must be localhost or a loopback address", "forbidden"
  elseif method ~= "GET" and method ~= "HEAD" and not is_same_origin() then
    return nil, "pages of other origins may not write here", "forbidden"
  elseif self.digest and not is_public and not has_token(self.digest) then
    ngx.header["WWW-Authenticate"] = "Bearer"
    return nil, "the bearer token is missing or wrong", "unauthorized"
  end
  return true
end

return Guard
