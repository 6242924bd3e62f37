-- Serves the routes from the service's own loop. Each request is a task, since it may wait for a sign.
local log = require "signctl.log"
local respond = require "signctl.http.respond"
local route = require "signctl.http.routes"
local runtime = require "sign.runtime"

local TICK = 0.01 -- where libmicrohttpd has no descriptor to wait for

---@class signctl.http.Server
---@field url string
---@field private httpd sign.httpd.Server
---@field private guard signctl.http.Guard
---@field private event? sign.Event
---@field private is_closed? boolean
local Server = {}
Server.__index = Server

---@param httpd sign.httpd.Server
---@param guard signctl.http.Guard
---@param url string
---@return signctl.http.Server
function Server.new(httpd, guard, url)
  return setmetatable({ httpd = httpd, guard = guard, url = url }, Server)
end

local function by_name(list)
  local headers = {}
  for index = 1, #list, 2 do
    local name = list[index]:lower()
    headers[name] = (headers[name] and headers[name] .. ", " or "") .. list[index + 1]
  end
  return headers
end

local function answer(self, id, response)
  if not self.is_closed then
    self.httpd:respond(id, response.status, response.headers, response.body)
    self.event:signal()
  end
end

-- Returns whether there was one.
local function start_request(self, backend)
  local id, method, path, headers, body = self.httpd:take()
  if not id then
    return false
  elseif not headers then
    answer(self, id, respond.failure("the request has too many headers", "invalid"))
  elseif not body then
    answer(self, id, respond.too_large())
  else
    local request = { method = method, path = path, headers = by_name(headers), body = body }
    local response
    assert(runtime.running_loop()):spawn(function()
      response = route(backend, self.guard, request)
    end, function(finished, problem)
      if not finished then
        log.say("internal error in an HTTP request: " .. tostring(problem))
      end
      answer(self, id, response or respond.internal())
    end)
  end
  return true
end

---Runs until `close`.
---@param backend signctl.http.Backend
function Server:run(backend)
  self.event = assert(runtime.running_loop()):new_event()
  local fd = self.httpd:fd()
  while not self.is_closed do
    local seconds = self.httpd:run()
    while start_request(self, backend) do
      seconds = 0
    end
    self.event:wait(fd and seconds or math.min(seconds, TICK), fd)
  end
end

function Server:close()
  self.is_closed = true
  self.httpd:close()
end

return Server
