-- A cable of Signal-Tech counters in another process. Its signs can die, and it can be unplugged.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local Cable = {}
Cable.__index = Cable

-- medium: "pty", whose port is a symlink as udev would make, or "tcp".
function Cable.start(medium)
  local self = setmetatable({ medium = medium, folder = shell.folder() }, Cable)
  self:plug()
  return self
end

-- The port keeps its name.
function Cable:plug()
  local number = self.port and self.port:match(":(%d+)$") or 0
  local command = "exec %s spec/support/cable_process.lua %s %s %s"
  self.process = shell.start(command:format(shell.LUA, self.folder, self.medium, number))
  self.port = assert(self.process.read_line(), "the cable did not start")
  if self.medium == "pty" then
    shell.must(("ln -s %s %s/port"):format(self.port, self.folder))
    self.port = self.folder .. "/port"
  end
end

-- A pty hangs up. A TCP connection is reset, and the next is refused.
function Cable:unplug()
  os.remove(self.folder .. "/port") -- first, since another test may get the pty's number
  self.process.stop()
end

function Cable:order(name, text)
  local path = self.folder .. "/" .. name
  assert(os.rename(shell.write_file(path .. ".draft", text), path))
end

-- From now on, these addresses hear nothing, and all others do.
function Cable:set_dead(addrs)
  self:order("dead", " " .. table.concat(addrs, " ") .. " ")
end

-- This address keeps its answer back until the next call.
function Cable:stall(addr)
  self:order("stalled", tostring(addr))
end

-- Ends the TCP connection, and goes on listening. how: "reset" or "close".
function Cable:hang_up(how)
  self:order("hang_up", how)
  Peer.await(function()
    return select(2, shell.run("test -e " .. self.folder .. "/hang_up")) ~= 0
  end)
end

-- The packets so far, to one address or to all.
function Cable:packets(only_addr)
  local packets, log = {}, shell.read_file(self.folder .. "/log")
  for time, addr, value, fate in log:gmatch("(%S+) (%d+) (%w+) (%a+)\n") do
    if not only_addr or only_addr == tonumber(addr) then
      table.insert(packets, {
        time = tonumber(time),
        addr = tonumber(addr),
        value = value,
        is_heard = fate == "heard",
      })
    end
  end
  return packets
end

-- The same packets, as in "1=23 2=blank".
function Cable:history(only_addr)
  local words = {}
  for index, packet in ipairs(self:packets(only_addr)) do
    words[index] = packet.addr .. "=" .. packet.value
  end
  return table.concat(words, " ")
end

function Cable:has_carried(word)
  return (" " .. self:history() .. " "):find(" " .. word .. " ", 1, true) ~= nil
end

-- Waits for a packet such as "1=23".
function Cable:await(word)
  local found = pcall(Peer.await, function()
    return self:has_carried(word)
  end)
  assert(found, ("%s is not in: %s"):format(word, self:history()))
end

function Cable:await_packets(addr, count)
  local found = pcall(Peer.await, function()
    return #self:packets(addr) >= count
  end)
  assert(found, ("%d packets to %d are not in: %s"):format(count, addr, self:history()))
  return self:packets(addr)
end

return Cable
