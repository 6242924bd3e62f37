-- Watches a link's port between commands, so that a runner learns when the other end has gone.
local runtime = require "sign.runtime"

local WEAK_KEYS = { __mode = "k" }

local monitor = {}

---The events that wait for news of one opening of a port.
---@class sign.Watchers
---@field package events table<sign.Event, true>
---@field package opened_at? number
local Watchers = {}
Watchers.__index = Watchers

---Signals the events, if the port has been closed since they began to wait.
---@param connection sign.Connection
function Watchers:notify(connection)
  local _, opened_at = connection:held(0)
  if opened_at ~= self.opened_at and next(self.events) then
    local events = self.events
    self.events = setmetatable({}, WEAK_KEYS)
    for event in pairs(events) do
      event:signal()
    end
  end
end

---@param link sign.Link
---@return integer losses how often the port has broken after it had worked
---@return string? cause of the last
function monitor.losses(link)
  if not link.connection.losses then
    return 0
  end
  return link.connection:losses()
end

---Looks, with no wait, whether the other end of an open port has gone, which `losses` then counts.
---@param link sign.Link
---@param event? sign.Event to be signalled when there may be news
---@return boolean must_poll whether there may be news for which the event will not be signalled
---@return boolean? may_drop whether a device server may yet turn us away
function monitor.inspect(link, event)
  local connection = link.connection
  if not connection.held then
    return false
  end
  local now = runtime.now()
  local fd, opened_at, may_drop = connection:held(now)
  if not fd or link.holder then -- what comes during a command is for that to read
    return fd ~= nil, may_drop
  elseif not connection:inspect(now, now) then
    link:close()
    return false
  elseif not event then
    return true, may_drop
  end
  local watchers = link.watchers or setmetatable({ events = setmetatable({}, WEAK_KEYS) }, Watchers)
  link.watchers = watchers
  watchers.events[event] = true
  watchers.opened_at = opened_at
  local will_signal = event:signal_on_hang_up(fd, watchers.events)
  return not will_signal or may_drop, may_drop
end

return monitor
