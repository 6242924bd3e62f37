-- Asks a running service, or the gateway, over HTTP. What no later try could mend, such as a wrong
-- token or a mistyped sign, ends the command.
local core = require "sign.core"
local curl = require "sign.curl"
local exit = require "signctl.exit"
local Fetcher = require "signctl.fetch"
local Guard = require "signctl.http.guard"
local json = require "signctl.json"
local progress = require "signctl.cli.progress"
local respond = require "signctl.http.respond"
local runtime = require "sign.runtime"
local sign = require "sign"
local terminal = require "signctl.terminal"

local READING = { seconds = 10, mebibytes = 16 }
local SENDING = { seconds = 120, mebibytes = 1 } -- the answer comes after the last byte on the wire
local BAD_ADDRESS = "--service and SIGN_SERVICE take a URL such as http://127.0.0.1:8080, "
  .. "with no login or query"

---@class signctl.ClientOptions
---@field address string as it was typed
---@field token? string
---@field token_name string where the token comes from
---@field sign? string it may be left out if the service has only one
---@field alert_seconds? number makes each request an alert

---A sign in the answer to GET /signs.
---@class signctl.ListedSign
---@field name string
---@field last signctl.http.Result|userdata
---@field state? signctl.Status the gateway has none
---@field since? integer

---@class signctl.Client
---@field url string
---@field sends_alerts boolean
---@field private options signctl.ClientOptions
---@field private name? string of the sign, once the service has listed it
local Client = {}
Client.__index = Client

-- It takes all that --http takes, too. A wrong one is not quoted, since it may hold a secret.
local function read_address(address)
  local text = address:find("^%d+$") and "127.0.0.1:" .. address or address
  text = text:find("://") and text or "http://" .. text
  if not text:lower():find("^https?://[^@?#]+$") or not Fetcher.is_url(text) then
    exit.refuse(BAD_ADDRESS)
  end
  return (assert(curl.parse_url(text)).url:gsub("/+$", ""))
end

---@param options signctl.ClientOptions
---@return signctl.Client
function Client.new(options)
  local url = read_address(options.address)
  local is_possible, problem = Guard.new("127.0.0.1", options.token, options.token_name)
  exit.unless(is_possible, problem, "invalid")
  local sends_alerts = options.alert_seconds ~= nil
  return setmetatable({ url = url, sends_alerts = sends_alerts, options = options }, Client)
end

local function spawn(action)
  assert(runtime.running_loop()):spawn(action, assert)
end

local function describe_wait(elapsed)
  return ("waiting for the service (%.0f s)"):format(elapsed)
end

local function fetch(self, path, body)
  local token = self.options.token
  local call = { method = "GET", limits = READING, headers = {} }
  if body then
    local headers = { "Content-Type: application/json" }
    call = { method = "PUT", limits = SENDING, headers = headers, body = body }
  end
  if token then
    table.insert(call.headers, "Authorization: Bearer " .. token)
  end
  local answer, message
  local function perform()
    answer, message = Fetcher.new(spawn):call(self.url .. path, call)
  end
  progress.during(describe_wait, function()
    sign.parallel { perform }
  end)
  return answer, message
end

local function check_admitted(self, reply)
  if reply.code == "unauthorized" and self.options.token then
    exit.unless(nil, ("%s does not accept %s"):format(self.url, self.options.token_name))
  elseif reply.code == "unauthorized" then
    exit.unless(nil, self.url .. " needs its token: set SIGN_HTTP_TOKEN, or give --token-file")
  elseif reply.code == "forbidden" or reply.code == "not_found" then
    exit.unless(nil, ("%s: %s"):format(self.url, reply.message))
  end
end

local function describe_stranger(self, answer)
  if answer:redirect() then
    return self.url .. " answers with a redirect, which is not followed: give the final URL"
  end
  local problem = answer:problem()
  return self.url .. " does not answer as signctl serve does" .. (problem and ": " .. problem or "")
end

-- Returns the answer's JSON if it has that key, or is a refusal with a code and a message.
local function ask(self, path, key, body)
  local answer, message = fetch(self, path, body)
  if not answer then
    local may_have_come = body and not message:find("^cannot ")
    local doubt = may_have_come and "; it may have taken the request all the same" or ""
    return nil, ("no answer from the service at %s: %s%s"):format(self.url, message, doubt)
  end
  local text, token = answer:text(), self.options.token
  if token then -- whatever answers may quote the request
    text = text:gsub(token:gsub("%p", "\\?%%%0"), "(the token)")
  end
  local reply = json.decode(text)
  if type(reply) == "table" and reply.code and type(reply.message) == "string" then
    check_admitted(self, reply)
    return reply
  elseif type(reply) == "table" and reply[key] ~= nil and not answer:redirect() then
    return reply
  end
  return nil, describe_stranger(self, answer)
end

local function index_signs(list)
  local by_name = {}
  for _, listed in ipairs(type(list) == "table" and list or {}) do
    if type(listed) ~= "table" or type(listed.name) ~= "string" then
      return {}
    end
    by_name[listed.name] = listed
  end
  return by_name
end

---@return signctl.ListedSign[]? signs all of them, or the one that was named
---@return string? message
function Client:list()
  local reply, message = ask(self, "/signs", "signs")
  if not reply then
    return nil, message
  end
  local by_name, name = index_signs(reply.signs), self.options.sign
  if not next(by_name) then
    return nil, ("%s: %s"):format(self.url, reply.message or "it lists no signs")
  elseif name and not by_name[name] then
    exit.refuse(core.unknown(name, "sign", by_name))
  end
  return name and { by_name[name] } or reply.signs
end

---@return string? problem while the service's broker is away
function Client:broker_problem()
  for _, problem in ipairs(exit.unless(ask(self, "/health", "ok")).problems or {}) do
    if problem:find("^mqtts?://") then
      return problem
    end
  end
  return nil
end

---@return string? name of the sign that requests are for
---@return string? message
function Client:find_sign()
  if not self.name then
    local signs, message = self:list()
    if not signs then
      return nil, message
    elseif #signs > 1 then
      exit.refuse(self.url .. " has several signs: choose one with --sign")
    end
    self.name = signs[1].name
  end
  return self.name
end

---Sends a request for the sign, and waits for what comes of it.
---@param asked signctl.Request
---@return signctl.Delivery delivery whose code is "invalid" for content, or else "io"
function Client:deliver(asked)
  asked.seconds = self.options.alert_seconds
  local body = json.encode(asked)
  if #body > respond.BODY_LIMIT then
    return {
      message = "the request is longer than the 64 KiB that a service takes",
      code = "invalid",
    }
  end
  local name, message = self:find_sign()
  local reply
  if name then
    reply, message = ask(self, "/signs/" .. name, "ok", body)
  end
  if not reply then
    return { message = message, code = "io" }
  elseif reply.code then
    local code = (reply.code == "invalid" or reply.code == "unsupported") and "invalid" or "io"
    return { message = reply.message, code = code, is_kept = reply.kept }
  end
  return { is_delivered = reply.delivered ~= false, message = reply.message }
end

---As `deliver`, but it tells the user, and a failure ends the command.
---@param asked signctl.Request
function Client:send(asked)
  local delivery = self:deliver(asked)
  exit.unless(not delivery.code, delivery.message, delivery.code)
  if not delivery.is_delivered then
    terminal.complain(("%s: %s"):format(self.name, delivery.message))
  end
end

return Client
