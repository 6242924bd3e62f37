-- A device server with Signal-Tech signs behind it, on a real socket and the injected clock. It
-- works while the library waits, and meets some packets with a fault.
local core = require "sign.core"
local fake_clock = require "spec.support.clock"
local runtime = require "sign.runtime"
local shell = require "spec.support.shell"
local sign = require "sign"

local Server = {}
Server.__index = Server

-- As on a real one, the line's bytes go to whoever is connected by then.
function Server:send(delay, bytes)
  local at, index = self.clock.elapsed + delay, #self.outbox + 1
  while index > 1 and self.outbox[index - 1].at > at do
    index = index - 1
  end
  table.insert(self.outbox, index, { at = at, bytes = bytes })
end

function Server:hang_up()
  if self.client then
    self.client:close()
    self.client = nil
  end
end

-- Returns the signs' answer.
function Server:deliver(packet)
  local answer = ""
  for _, virtual in pairs(self.signs) do
    answer = answer .. virtual:feed(packet)
  end
  return answer
end

local faults = {
  function() end, -- the packet is lost
  Server.deliver, -- the answer is lost
  Server.hang_up,
  function(server, packet) -- the packet is damaged
    local damaged = string.char((packet:byte(10) + 1) % 256)
    server:send(0.02, server:deliver(packet:sub(1, 9) .. damaged .. packet:sub(11)))
  end,
  function(server, packet) -- the answer comes in the quiet time
    server:send(server.timeout + server.random(15, 250) / 1000, server:deliver(packet))
  end,
  function(server, packet) -- an echo, and no sign
    server:send(0.001, packet:sub(1, 5))
    server:send(0.01, packet:sub(6))
  end,
  function(server, packet) -- an echo and the answer, byte by byte
    for at, byte in (packet .. server:deliver(packet)):gmatch("()(.)") do
      server:send(at / 1000, byte)
    end
  end,
  function(server, packet) -- a stray byte first
    server:send(0.02, string.char(server.random(0, 1) * 255) .. server:deliver(packet))
  end,
  function(server) -- babble, past the timeout
    for step = 1, 6 do
      server:send(step * server.timeout / 5, ("\22\22\2\6"):rep(server.random(1, 200)))
    end
  end,
  function(server, packet) -- the connection ends before the answer
    server:send(0.02, server:deliver(packet))
    server:hang_up()
  end,
  function(server, packet) -- the connection ends after the answer
    server.client:write(server:deliver(packet))
    server:hang_up()
  end,
}

function Server:receive(packet)
  local fault = faults[self.random(1, #faults * 5)]
  if fault then
    self.fault_count = self.fault_count + 1
    return fault(self, packet)
  end
  self:send(0.02, self:deliver(packet))
end

function Server:work()
  local newcomer = self.listener:accept()
  if newcomer then
    self:hang_up()
    self.client = newcomer
  end
  local packet = self.client and self.client:read()
  if not packet then
    self:hang_up()
  elseif packet ~= "" then
    self:receive(packet)
  end
  while self.outbox[1] and self.outbox[1].at <= self.clock.elapsed do
    local bytes = table.remove(self.outbox, 1).bytes
    if self.client then
      self.client:write(bytes)
    end
  end
end

-- Time passes only while the descriptor is not ready, and stops at the server's next bytes.
local function take_over_waiting(server)
  local poll = runtime.wait
  server.clock = fake_clock()
  local pass_time = runtime.wait
  function runtime.wait(seconds, fd, mode)
    server:work()
    if fd and poll(0, fd, mode) then
      return true
    end
    local upcoming = server.outbox[1]
    pass_time(math.min(seconds, upcoming and upcoming.at - server.clock.elapsed or seconds))
    server:work()
    return fd and poll(0, fd, mode)
  end
end

-- options: `host`, the signs' `addrs`, the devices' `timeout`, and a `random` function.
return function(options)
  local server = setmetatable({ outbox = {}, signs = {}, fault_count = 0 }, Server)
  local listener, port_number = assert(core.listen("tcp", options.host, 0))
  server.listener, server.port = listener, ("tcp://%s:%d"):format(options.host, port_number)
  server.timeout, server.random = options.timeout, options.random
  for _, addr in ipairs(options.addrs) do
    server.signs[addr] = sign.simulator("signaltech", { addr = addr })
  end
  take_over_waiting(server)
  shell.defer(function()
    server:hang_up()
    listener:close()
  end)
  return server
end
