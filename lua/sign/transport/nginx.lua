-- TCP and UDP on nginx's cosockets. One belongs to the handler that made it, so a connection
-- never outlives its command, except in nginx's own pool.
local runtime = require "sign.runtime"

local REFUSAL_TIME = 0.02
local READ_SIZE = 4096

---@class sign.CosocketConnection: sign.Connection
---@field package socket table
---@field package keep_open boolean
local Cosocket = {}
Cosocket.__index = Cosocket

local function limit(socket, deadline)
  ngx.update_time()
  socket:settimeout(math.max(1, math.min(2 ^ 31 - 1, math.ceil((deadline - runtime.now()) * 1000))))
  return socket
end

local function fail(action, problem)
  local hint = problem:find("no resolver") and "; host names need nginx's resolver directive"
    or problem:find("permission denied")
      and "; nginx cannot broadcast, and a firewall or SELinux may forbid more"
  return nil,
    ("%s: %s%s"):format(action, problem, hint or ""),
    problem == "timeout" and "timeout" or "io"
end

function Cosocket:write(bytes, deadline)
  local sent, problem = limit(self.socket, deadline):send(bytes)
  if not sent then
    return fail("cannot write", problem)
  end
  return true
end

-- Past the deadline this reads nothing: nginx cannot look without waiting, and it drops a pooled
-- connection that has input.
function Cosocket:read(deadline)
  local socket, bytes, problem = self.socket, "", nil
  while bytes == "" and runtime.now() < deadline do -- a datagram may be empty
    bytes, problem = (socket.receiveany or socket.receive)(limit(socket, deadline), READ_SIZE)
  end
  if problem and problem ~= "timeout" then
    return fail(
      "cannot read",
      problem == "closed" and "the other end closed the connection" or problem
    )
  end
  return bytes or ""
end

function Cosocket:close()
  pcall(self.socket.close, self.socket) -- it raises if the socket's request is over
end

---@class sign.TcpCosocketConnection: sign.CosocketConnection
local Tcp = setmetatable({ reopen_pause = 0.02 }, Cosocket)
Tcp.__index = Tcp

local function await_reset(socket)
  local bytes, problem
  local deadline = runtime.now() + REFUSAL_TIME -- the other end may babble
  repeat
    bytes, problem = socket:receiveany(READ_SIZE)
  until not bytes or runtime.now() > deadline
  return problem ~= "closed" and problem ~= "timeout" and problem
end

-- nginx logs a read's timeout as an error, so race the read against a sleep. That closes the socket.
local function await_reset_quietly(socket)
  local reader = ngx.thread.spawn(await_reset, limit(socket, runtime.now() + 1))
  local sleeper = ngx.thread.spawn(function()
    runtime.wait_until(runtime.now() + REFUSAL_TIME)
  end)
  local _, problem = ngx.thread.wait(reader, sleeper)
  ngx.thread.kill(reader)
  ngx.thread.kill(sleeper)
  return problem
end

-- A device server that is taken may drop a new client with its bytes unread.
function Tcp:drain()
  local socket, problem = self.socket, nil
  if not self.keep_open then
    problem = await_reset_quietly(socket)
  elseif socket:getreusedtimes() == 0 then
    problem = await_reset(limit(socket, runtime.now() + REFUSAL_TIME))
  end
  if problem then
    return nil,
      ("the server dropped the packet (%s); is another client on it?"):format(problem),
      "io"
  end
  return true
end

function Tcp:park()
  return self.socket:setkeepalive()
end

function Cosocket.park() end

---@param target sign.Url
---@param settings sign.LinkSettings
---@return sign.Connection?, string?, sign.Code?
return function(target, settings)
  local is_tcp, started_at = target.scheme == "tcp", runtime.now()
  local host = target.host:find(":", 1, true) and "[" .. target.host .. "]" or target.host
  local socket = limit(ngx.socket[target.scheme](), started_at + settings.timeout)
  local connected, problem =
    socket[is_tcp and "connect" or "setpeername"](socket, host, target.port)
  if not connected then
    return fail("cannot connect", problem)
  end
  local is_named = host:find("^[^[]*%a") -- then the resolver took a part of the time
  return setmetatable({
    socket = socket,
    keep_open = settings.keep_open,
    started_at = not is_named and started_at or nil,
  }, is_tcp and Tcp or Cosocket)
end
