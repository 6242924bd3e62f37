-- The methods with which a test talks to either host of the HTTP routes. They need `self.port`.
local cjson = require "cjson"
local request = require "spec.support.http"
local shell = require "spec.support.shell"
local socket = require "socket"

local PATIENCE = 60

local Client = {}
Client.__index = Client

function Client.accepted(response)
  local assert = require "luassert" -- the benchmarks do without it
  assert.same({ 200, { ok = true } }, { response.status, response.json })
end

-- Returns the message.
function Client.refused(status, code, response)
  local assert = require "luassert"
  assert.same({ status, code }, { response.status, (response.json or {}).code }, response.body)
  assert.is_string(response.json.message)
  return response.json.message
end

function Client:request(method, path, body, headers)
  return request(self.port, method, path, body, headers)
end

function Client:put(name, body, media_type, headers)
  headers = headers or {}
  headers["Content-Type"] = media_type or "text/plain"
  return self:request("PUT", "/signs/" .. name, body, headers)
end

-- The text in the picture of what was last delivered.
function Client:shown(name, headers)
  local picture = self:request("GET", "/signs/" .. name .. "/picture.svg", nil, headers)
  return picture.body:match("<title>(.-)</title>")
end

-- The sign's entry in GET /signs.
function Client:listed(name)
  for _, entry in ipairs(self:request("GET", "/signs").json.signs) do
    if entry.name == name then
      return entry
    end
  end
end

-- A bare connection, on which these bytes have been sent.
function Client:connect(bytes)
  local connection = assert(socket.connect("127.0.0.1", self.port))
  shell.defer(function()
    connection:close()
  end)
  connection:settimeout(PATIENCE)
  assert(connection:send(bytes))
  return connection
end

local Pending = {}
Pending.__index = Pending

function Pending:has_answer()
  return socket.select({ self.connection }, nil, 0)[1] ~= nil
end

-- Returns status, body, and `json` if the body is that.
function Pending:finish()
  local head, body = assert(self.connection:receive("*a")):match("^(.-)\r\n\r\n(.*)$")
  self.connection:close()
  local json = head:find("application/json", 1, true) and cjson.decode(body) or nil
  return { status = tonumber(head:match(" (%d+)")), body = body, json = json }
end

-- Sends a request, and does not wait for its answer.
function Client:begin(method, path, body, media_type)
  local head = "%s %s HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
    .. "Content-Type: %s\r\nContent-Length: %d\r\n\r\n"
  body = body or ""
  local bytes = head:format(method, path, media_type or "text/plain", #body) .. body
  return setmetatable({ connection = self:connect(bytes) }, Pending)
end

return Client
