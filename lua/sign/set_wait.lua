-- The user's hook, which hands the waiting to a host's event loop.
local check = require "sign.check"
local is_yieldable = require "sign.is_yieldable"
local runtime = require "sign.runtime"

local LONGEST_WAIT = 86400

---@alias sign.HostWait fun(seconds: number, fd?: integer, mode?: "read"|"write")

---@class sign.Hook
---@field package host_wait sign.HostWait
local Hook = {}
Hook.__index = Hook

---@return sign.Hook? itself, in a coroutine that can yield
function Hook:if_usable()
  local thread, is_main = coroutine.running()
  return thread and not is_main and is_yieldable() and self or nil
end

---@param seconds number
---@param fd? integer
---@param mode? "read"|"write"
---@return boolean ready
function Hook:wait(seconds, fd, mode)
  self.host_wait(math.min(seconds, LONGEST_WAIT), fd, fd and (mode or "read"))
  return fd ~= nil and runtime.wait(0, fd, mode)
end

---sign.set_wait
---@param host_wait? sign.HostWait
return function(host_wait)
  if host_wait ~= nil then
    check.type(host_wait, "the wait hook", "function")
  end
  runtime.hook = host_wait and setmetatable({ host_wait = host_wait }, Hook)
end
