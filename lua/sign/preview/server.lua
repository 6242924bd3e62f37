-- Puts a virtual sign where other programs can reach it: a pseudo-terminal, TCP or UDP.
local core = require "sign.core"
local ports = require "sign.io.ports"

local CLIENT_LIMIT = 64

---@class sign.Server
---@field port string what a device gives as `port` to reach it
---@field private watches {fd: integer, channel: sign.core.Channel, role: string, ready: boolean?}[]
---@field private port_end? sign.core.Channel held open, so that a pty outlives its clients
local Server = {}
Server.__index = Server

local function watch(channel, role)
  return { fd = channel:fd(), channel = channel, role = role }
end

---@return sign.Server? server
---@return string? message
---@return sign.Code? code
local function listen_on_pty()
  local sign_end, port_end, path = core.open_pty()
  if not sign_end then
    ---@cast port_end string
    return nil, port_end, path
  end
  local server = { port = path, watches = { watch(sign_end, "line") }, port_end = port_end }
  return (setmetatable(server, Server))
end

---@param target sign.Endpoint
---@return sign.Server? server
---@return string? message
---@return sign.Code? code
local function listen_on_network(target)
  local addresses, message, code = ports.look_up(target.host, math.huge)
  if not addresses then
    return nil, message, code
  end
  local channel, port, listen_code = core.listen(target.medium, addresses[1], target.port)
  if not channel then
    ---@cast port string
    return nil, port, listen_code
  end
  local host = addresses[1]:find(":", 1, true) and "[" .. addresses[1] .. "]" or addresses[1]
  local server = {
    port = ("%s://%s:%d"):format(target.medium, host, port),
    watches = { watch(channel, target.medium == "tcp" and "listener" or "line") },
  }
  return (setmetatable(server, Server))
end

---@param where string "pty", or a URL; without a port number it takes a free one
---@return sign.Server? server
---@return string? message
---@return sign.Code? code
function Server.listen(where)
  if where == "pty" then
    return listen_on_pty()
  end
  local target, problem = core.endpoint(where, 0)
  if not target or target.medium ~= "tcp" and target.medium ~= "udp" then
    return nil, problem or "a network port is tcp://HOST:PORT or udp://HOST:PORT", "invalid"
  end
  return listen_on_network(target)
end

---@private
function Server:accept(listener)
  local client, message, code = listener:accept()
  if client and #self.watches > CLIENT_LIMIT then
    client:close()
  elseif client then
    table.insert(self.watches, watch(client, "client"))
  end
  if message then
    return nil, message, code
  end
  return true
end

-- Returns false once the other end has gone.
local function answer(channel, respond)
  local bytes = channel:read()
  if not bytes then
    return false
  end
  if bytes ~= "" then
    local reply = respond(bytes)
    if reply and reply ~= "" then
      channel:write(reply) -- a client that does not read loses its answers, as on a wire
    end
  end
  return true
end

---Waits for input once, and answers it.
---@param seconds number the longest wait
---@param respond fun(bytes: string): string
---@return true? working nil if accepting a client failed; trying again would be a busy loop
---@return string? message
---@return sign.Code? code
function Server:step(seconds, respond)
  local watches = self.watches
  core.poll(watches, seconds)
  self.watches = {}
  for _, watched in ipairs(watches) do
    local alive = true
    if watched.ready and watched.role ~= "listener" then
      alive = answer(watched.channel, respond)
    end
    if alive or watched.role ~= "client" then
      table.insert(self.watches, watched)
    else
      watched.channel:close()
    end
  end
  if watches[1].role == "listener" and watches[1].ready then
    return self:accept(watches[1].channel)
  end
  return true
end

return Server
