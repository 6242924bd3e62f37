-- One port, shared by every device that names it. A link outlives its devices for as long as its
-- gap lasts, so that temporaries made in a loop keep their pacing.
local exchange = require "sign.link.exchange"
local Line = require "sign.link.line"
local Queue = require "sign.link.queue"
local runtime = require "sign.runtime"

---@class sign.Link
---@field key any
---@field private users integer
---@field private line sign.Line
---@field private queue sign.Queue
---@field private release_wanted? boolean
local Link = {}
Link.__index = Link

local links, link_count, sweep_at = {}, 0, 16

local function new_link(key)
  local link = setmetatable({ key = key, users = 0, line = Line.new() }, Link)
  link.queue = Queue.new(function()
    link.line = link.line:retire(exchange.QUIET_AFTER_TIMEOUT)
  end)
  return link
end

-- Finalizers may run at any moment, so only this function takes links off the list.
local function sweep()
  for key, link in pairs(links) do
    if link.users == 0 and link.queue:is_idle() and link.line:ready_at() <= runtime.now() then
      links[key], link_count = nil, link_count - 1
      link.line:drop()
    end
  end
  sweep_at = link_count * 2 + 16
end

---@param key any the same for every name of one port
---@return sign.Link
function Link.join(key)
  if not links[key] then
    if link_count >= sweep_at then
      sweep()
    end
    links[key], link_count = new_link(key), link_count + 1
  end
  local link = links[key]
  link.users = link.users + 1
  return link
end

---The last user closes the port. This never yields, so a finalizer may call it.
function Link:leave()
  self.users = self.users - 1
  if self.users == 0 and self.queue:is_idle() then
    self.line:drop()
  end
end

---@private
---@param turn sign.Turn
---@param line sign.Line
---@param keep_open boolean
function Link:finish(turn, line, keep_open)
  if not keep_open or self.release_wanted or self.users == 0 then
    self.release_wanted = false
    line:release(turn)
  end
  self.queue:leave(turn)
end

---Closes the port now, or after the command that is using it. The next command opens it again.
function Link:release()
  local turn = self.queue:enter(runtime.now())
  if turn then
    self:finish(turn, self.line, false)
  else
    self.release_wanted = true
  end
end

---@param command sign.Command without its turn
---@return true? sent
---@return string? message
---@return sign.Code? code
function Link:transmit(command)
  local wait = command.settings.wait
  command.wait_until = runtime.now() + wait
  command.turn = self.queue:enter(command.wait_until)
  if not command.turn then
    return nil, ("other commands kept the port for more than %g s"):format(wait), "busy"
  end
  local line = self.line
  local sent, message, code = exchange.run(line, command)
  self:finish(command.turn, line, command.settings.keep_open)
  return sent, message, code
end

return Link
