-- Fetches a URL: its look-ups, its redirects and its limits. No message here quotes a request.
local Answer = require "signctl.fetch.answer"
local curl = require "sign.curl"
local ports = require "sign.io.ports"
local runtime = require "sign.runtime"
local sign = require "sign"
local Transfers = require "signctl.fetch.transfers"

local LIMITS = { seconds = 10, mebibytes = 1 }
local REDIRECT_LIMIT = 5
local SPACING = 0.002 -- many that started in one turn of the loop would hold up the signs
local PORTS = { http = "80", https = "443" }
local PROXY_PORTS = { https = "443" }
local PROXY_PORT = "1080"
local OWN_HOSTS = {
  "^localhost%.?$",
  "%.localhost%.?$",
  "^127%.[%d.]+$",
  "^0%.0%.0%.0$",
  "^%[[0:]+1?%]$",
  "^%[::ffff:127%.[%d.]+%]$",
}
-- In libcurl's order.
local PROXY_VARIABLES = {
  http = { "http_proxy", "all_proxy", "ALL_PROXY" },
  https = { "https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY" },
}

---@type table<sign.curl.Cause, string>
local CAUSES = {
  host = "cannot look up the host",
  proxy = "the proxy that the environment names cannot be used",
  connect = "cannot connect",
  timeout = "no whole answer came in {seconds} s",
  tls = "TLS could not be set up; does that port speak https?",
  certificate = "its certificate is not accepted",
  authority = "cannot read the file of authorities: see CURL_CA_BUNDLE and SSL_CERT_FILE",
  closed = "the connection was closed before a whole answer came",
  compression = "the answer's compression is damaged, or unknown",
  http = "the answer is not HTTP",
  tunnel = "the proxy refused to connect to it",
  head = "the answer's headers are too long",
  size = "the answer is longer than {mebibytes} MiB",
  other = "libcurl failed",
}
local CODES = { timeout = "timeout", head = "invalid", size = "invalid" }

---@class signctl.Fetcher
---@field private transfers signctl.Transfers
---@field private next_start number
local Fetcher = {}
Fetcher.__index = Fetcher

---@param spawn fun(action: function) runs it in a task of the loop
---@return signctl.Fetcher
function Fetcher.new(spawn)
  return setmetatable({ transfers = Transfers.new(spawn), next_start = -math.huge }, Fetcher)
end

local function from_environment(names)
  for _, name in ipairs(names) do
    if (os.getenv(name) or "") ~= "" then
      return os.getenv(name)
    end
  end
  return nil
end

local function port_of(url)
  return url.port or PORTS[url.scheme]
end

-- Returns the host and the port that libcurl wants to connect to.
local function peer_of(url, cause)
  if cause == "host" then
    return url.host, port_of(url)
  end
  local text = from_environment(PROXY_VARIABLES[url.scheme]) or ""
  local proxy = curl.parse_url(text:find("://") and text or "http://" .. text) or {}
  return proxy.host, proxy.port or PROXY_PORTS[proxy.scheme] or PROXY_PORT
end

local function look_up(url, cause, deadline)
  local host, port = peer_of(url, cause)
  if not host then
    return nil, CAUSES[cause], "io"
  end
  local found, message, code = ports.look_up(host:match("^%[(.*)%]$") or host, deadline)
  if not found then
    return nil, (assert(message):gsub("the host", "the " .. cause)), code
  end
  for index, address in ipairs(found) do
    found[index] = address:find(":") and "[" .. address .. "]" or address
  end
  return ("*:%s:%s"):format(port, table.concat(found, ","))
end

local function new_request(url, secrets)
  local login = url.user and url or secrets
  local ca_file = from_environment { "CURL_CA_BUNDLE", "SSL_CERT_FILE" }
  return {
    url = url.url,
    user = login.user,
    password = login.password,
    headers = secrets.headers,
    user_agent = "signctl/" .. sign._VERSION,
    ca_file = ca_file,
    ca_folder = not ca_file and from_environment { "SSL_CERT_DIR" } or nil,
    addresses = {},
  }
end

local function perform(self, request, deadline)
  request.milliseconds = math.max(1, (deadline - runtime.now()) * 1000)
  return self.transfers:perform(request)
end

-- The first try has no address. It only tells whether libcurl wants the host's, or a proxy's.
---@return signctl.Answer? answer
---@return string? message
---@return sign.Code? code
local function ask(self, url, request, limits, deadline)
  request.size_limit = limits.mebibytes * 1024 * 1024
  local result = perform(self, request, deadline)
  local is_proxied = result.cause == "proxy"
  if is_proxied or result.cause == "host" then
    local addresses, message, code = look_up(url, result.cause, deadline)
    if not addresses then
      return nil, message, code
    end
    request.addresses = { addresses }
    result = perform(self, request, deadline)
  end
  if not result.cause then
    return Answer.new(result), nil, nil
  end
  local message = CAUSES[result.cause]:gsub("{(%a+)}", limits)
  if is_proxied and result.cause == "connect" then
    message = message .. " to the proxy"
  end
  return nil,
    message .. (result.detail and ": " .. result.detail or ""),
    CODES[result.cause] or "io"
end

local function may_have_secrets(url, first)
  local is_same = url.scheme == first.scheme and port_of(url) == port_of(first)
  local is_upgrade = port_of(first) == "80" and url.scheme == "https" and port_of(url) == "443"
  return url.host:lower() == first.host:lower() and (is_same or is_upgrade)
end

-- To libcurl, "Name:" means to leave a header out, and "Name;" to send it empty.
local function for_libcurl(headers)
  local lines = {}
  for index, header in ipairs(headers) do
    lines[index] = header:gsub("^([^:]*): *$", "%1;")
  end
  return lines
end

---@return signctl.Answer? answer
---@return string? message
---@return sign.Code? code
local function follow_redirects(self, first, headers)
  local deadline = runtime.now() + LIMITS.seconds
  local secrets = { user = first.user, password = first.password, headers = for_libcurl(headers) }
  local url = first
  for _ = 0, REDIRECT_LIMIT do
    if not may_have_secrets(url, first) then
      secrets = {}
    end
    local answer, message, code = ask(self, url, new_request(url, secrets), LIMITS, deadline)
    local location = answer and answer:redirect()
    if not location then
      return answer, message, code
    end
    url = curl.parse_url(location, url.url)
    if not url or not PORTS[url.scheme] then
      return nil, "it redirects to something that is no http or https URL", "io"
    end
  end
  return nil, ("it redirects more than %d times"):format(REDIRECT_LIMIT), "io"
end

---@param location string
---@return boolean whether libcurl can read it
function Fetcher.is_url(location)
  local url = curl.parse_url(location)
  return url ~= nil and not url.host:find("[\128-\255]") -- libcurl reads those by the locale
end

---Waits for the answer, in a task of the loop.
---@param location string one that `is_url` accepts
---@param headers string[]
---@return signctl.Answer? answer whatever its status
---@return string? message
---@return sign.Code? code
function Fetcher:get(location, headers)
  self.next_start = math.max(self.next_start + SPACING, runtime.now())
  runtime.wait_until(self.next_start)
  return follow_redirects(self, assert(curl.parse_url(location)), headers)
end

-- To a proxy, these would mean its own machine.
local function is_this_machine(host)
  for _, pattern in ipairs(OWN_HOSTS) do
    if host:lower():find(pattern) then
      return true
    end
  end
  return false
end

---@class signctl.Call
---@field method string
---@field headers string[]
---@field body? string
---@field limits {seconds: integer, mebibytes: integer}

---As `get`, for a server whose refusals are worth reading. It follows no redirect, and reaches this
---machine through no proxy.
---@param location string one that `is_url` accepts
---@param call signctl.Call
---@return signctl.Answer? answer whatever its status
---@return string? message
---@return sign.Code? code
function Fetcher:call(location, call)
  local url = assert(curl.parse_url(location))
  local request = new_request(url, { headers = call.headers })
  request.method = call.method
  request.body = call.body
  request.reads_any_body = true
  request.is_direct = is_this_machine(url.host)
  return ask(self, url, request, call.limits, runtime.now() + call.limits.seconds)
end

return Fetcher
