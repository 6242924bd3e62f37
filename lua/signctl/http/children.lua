-- Runs the slow routes in child processes. A large picture takes seconds and much memory to draw,
-- and in the service's own loop every sign would wait for it.
local child = require "sign.child"
local Event = require "sign.io.event"
local json = require "signctl.json"
local respond = require "signctl.http.respond"
local runtime = require "sign.runtime"

local MOST_AT_ONCE = 2
local REAP_TICK = 0.001

---@class signctl.http.Children
---@field private queue sign.Event[] of those who have a child, and then of those who wait for one
local Children = {}
Children.__index = Children

---@return signctl.http.Children
function Children.new()
  return setmetatable({ queue = {} }, Children)
end

local function place_of(self, event)
  for place, other in ipairs(self.queue) do
    if other == event then
      return place
    end
  end
end

local function await_turn(self)
  local event = Event.new()
  table.insert(self.queue, event)
  while place_of(self, event) > MOST_AT_ONCE do
    event:wait(math.huge)
  end
  return event
end

local function end_turn(self, event)
  table.remove(self.queue, place_of(self, event))
  event:close()
  if self.queue[MOST_AT_ONCE] then
    self.queue[MOST_AT_ONCE]:signal()
  end
end

-- Returns all that it wrote, and whether that is its result and not an error.
local function await_end(process)
  local pieces = {}
  repeat
    runtime.wait_until(math.huge, process:fd(), "read")
    local piece = process:read()
    pieces[#pieces + 1] = piece
  until not piece
  local has_returned = process:reap()
  while has_returned == nil do
    runtime.wait_until(runtime.now() + REAP_TICK)
    has_returned = process:reap()
  end
  return table.concat(pieces), has_returned
end

local function pack(response)
  return json.encode { status = response.status, headers = response.headers }
    .. "\n"
    .. response.body
end

local function unpack(text)
  local line_end = text:find("\n", 1, true)
  local response = json.decode(text:sub(1, line_end))
  response.body = text:sub(line_end + 1)
  return response
end

---It waits, and raises what the handler raises.
---@param handle fun(): signctl.http.Response
---@return signctl.http.Response
function Children:compute(handle)
  local turn = await_turn(self)
  local process, problem = child.start(function()
    return pack(handle())
  end)
  if not process then
    end_turn(self, turn)
    return respond.failure("cannot start a process to draw in: " .. problem, "busy")
  end
  local text, has_returned = await_end(process)
  end_turn(self, turn)
  if not has_returned then
    local cause = text == "" and "it was killed, or took over a minute" or text:sub(1, 1000)
    error("the process that draws has failed: " .. cause, 0)
  end
  return unpack(text)
end

return Children
