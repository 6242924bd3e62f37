-- Tells systemd how the service is doing. Without systemd it does nothing.
local daemon = require "sign.daemon"
local ErrorLog = require "sign.schedule.error_log"
local runtime = require "sign.runtime"

local PINGS_PER_PERIOD = 10 -- which leaves a slow function nine tenths of the period

---@class signctl.Systemd
---@field private socket string
---@field private interval number between pings
---@field private next_ping number
---@field private errors sign.ErrorLog
local Systemd = {}
Systemd.__index = Systemd

---@return signctl.Systemd
function Systemd.new()
  local period = (tonumber(os.getenv("WATCHDOG_USEC") or "") or 0) / 1e6
  local interval = period > 0 and period / PINGS_PER_PERIOD or math.huge
  return setmetatable({
    socket = os.getenv("NOTIFY_SOCKET") or "",
    interval = interval,
    next_ping = runtime.now() + interval,
    errors = ErrorLog.new("systemd", "it is notified again"),
  }, Systemd)
end

local function send(self, text, may_wait)
  if self.socket == "" then
    return
  end
  local sent, problem = daemon.notify(self.socket, text, may_wait)
  if sent then
    self.errors:clear()
  else
    self.errors:report("cannot notify it: " .. problem, "io")
  end
end

---@param text "READY=1"|"STOPPING=1"
function Systemd:notify(text)
  send(self, text, text == "READY=1") -- only that one must not be lost
end

---Says that the service is alive, if that is due. It is cheap to call often.
---@return number due when it must be called again, on the clock of `runtime.now`
function Systemd:feed_watchdog()
  local now = runtime.now()
  if now >= self.next_ping then
    self.next_ping = now + self.interval
    send(self, "WATCHDOG=1", false)
  end
  return self.next_ping
end

return Systemd
