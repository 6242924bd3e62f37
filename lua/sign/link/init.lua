-- One port, shared by every device that names it. A link outlives its devices for as long as its
-- gap lasts, so that temporaries made in a loop keep their pacing.
local exchange = require "sign.link.exchange"
local finalizer = require "sign.finalizer"
local Line = require "sign.link.line"
local Queue = require "sign.link.queue"
local runtime = require "sign.runtime"

---@class sign.Link
---@field key any
---@field package users integer
---@field package line sign.Line
---@field package queue sign.Queue
---@field private release_wanted? boolean
local Link = {}
Link.__index = Link

local BRIEF_HOLD = 0.03

local links, link_count, sweep_at = {}, 0, 16

local function new_link(key)
  local link = setmetatable({ key = key, users = 0, line = Line.new() }, Link)
  local function on_abandoned()
    link.line = link.line:retire(exchange.QUIET_AFTER_TIMEOUT)
  end
  -- A table that serves as a port exists in one worker only.
  local is_shared = runtime.in_nginx() and type(key) == "string"
  link.queue = is_shared and require("sign.nginx.queue").new(link, on_abandoned)
    or Queue.new(on_abandoned)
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

-- This runs in finalizers, which must not hold up the program. If the port's gap is far from over,
-- it tries again at the next collection.
local function close_if_unused(link)
  if link.users > 0 or not link.queue:is_idle() then
    return
  elseif link.line:hold_left() <= BRIEF_HOLD then
    return link.line:drop()
  end
  finalizer(function()
    close_if_unused(link)
  end)
end

---The last user closes the port. This never yields, so a finalizer may call it.
function Link:leave()
  self.users = self.users - 1
  close_if_unused(self)
end

---Closes the port now, or after the command that is using it. The next command opens it again.
function Link:release()
  if not self.line.connection and self.queue:is_idle() then
    return
  end
  self.release_wanted = not self.queue:run(runtime.now(), function(turn)
    self.line:release(turn)
  end)
end

-- An error in the user's function must not break the exchange off, so it is raised afterwards.
local function guard_trace(command)
  local trace = command.settings.trace
  return trace
    and function(direction, bytes)
      local finished, problem = pcall(trace, direction, bytes)
      command.trace_error = command.trace_error or not finished and { problem }
    end
end

---@param command sign.Command without its turn
---@return true? sent
---@return string? message
---@return sign.Code? code
function Link:transmit(command)
  local settings = command.settings
  local sent, message, code
  command.wait_until = runtime.now() + settings.wait
  command.trace = guard_trace(command)
  local ran = self.queue:run(command.wait_until, function(turn)
    local line = self.line
    command.turn = turn
    sent, message, code = exchange.run(line, command)
    if not settings.keep_open or self.release_wanted or self.users == 0 then
      self.release_wanted = false
      line:release(turn)
    end
    line:park()
  end)
  if command.trace_error then
    error(command.trace_error[1], 0)
  elseif not ran then
    return nil, ("other commands kept the port for more than %g s"):format(settings.wait), "busy"
  end
  return sent, message, code
end

return Link
