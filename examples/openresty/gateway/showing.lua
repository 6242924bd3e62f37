-- What a sign shows: the bytes last delivered, and for how long they have run.
local runtime = require "sign.runtime"

---@class gateway.Showing
---@field bytes string
---@field since number on the monotonic clock; later by the length of every pause
---@field timer? "down"|"up"
---@field paused_at? number

local showing = {}

---@param bytes string
---@param asked signctl.Request
---@return gateway.Showing
function showing.new(bytes, asked)
  local timer = asked.countdown and "down" or asked.countup and "up"
  return { bytes = bytes, since = runtime.now(), timer = timer }
end

---@param shown gateway.Showing
---@return gateway.Showing
function showing.pause(shown)
  shown.paused_at = shown.paused_at or runtime.now()
  return shown
end

---@param shown gateway.Showing
---@return gateway.Showing
function showing.resume(shown)
  shown.since = shown.since + (shown.paused_at and runtime.now() - shown.paused_at or 0)
  shown.paused_at = nil
  return shown
end

-- Feeding never yields, so no other request sees the clock that is set back.
local function feed_at(virtual, bytes, moment)
  local now = runtime.now
  runtime.now = function()
    return moment
  end
  local finished, problem = pcall(virtual.feed, virtual, bytes)
  runtime.now = now
  assert(finished, problem)
end

---A simulator lives in one worker, so each picture comes from a new one.
---@param target signctl.Entry
---@param shown? gateway.Showing
---@return string svg
function showing.draw(target, shown)
  local virtual = target:new_simulator()
  if shown then
    feed_at(virtual, shown.bytes, shown.since)
  end
  if shown and shown.paused_at then
    feed_at(virtual, target.device:encode("pause", shown.timer), shown.paused_at)
  end
  return virtual:render("svg")
end

return showing
