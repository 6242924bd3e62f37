-- Runs libcurl in a task of the loop, for as long as other tasks wait for their requests.
local curl = require "sign.curl"
local runtime = require "sign.runtime"

local TICK = 0.01 -- for systems with no poller
local LEAST_WAIT = 0.0005 -- libcurl rounds its time-outs to whole milliseconds

---@class signctl.Transfers
---@field private spawn fun(action: function)
---@field private client? sign.curl.Client
---@field private event? sign.Event while its task runs
---@field private waiting table<number, {event: sign.Event, result: sign.curl.Result?}> by id
local Transfers = {}
Transfers.__index = Transfers

---@param spawn fun(action: function)
---@return signctl.Transfers
function Transfers.new(spawn)
  return setmetatable({ spawn = spawn, waiting = {} }, Transfers)
end

local function new_event()
  return assert(runtime.running_loop()):new_event()
end

local function drive(self)
  local client = self.client
  while true do
    client:advance()
    for id, result in client.take, client do
      self.waiting[id].result = result
      self.waiting[id].event:signal()
      self.waiting[id] = nil
    end
    if not next(self.waiting) then
      break
    end
    local seconds, fd = client:awaited()
    self.event:wait(math.max(LEAST_WAIT, fd and seconds or math.min(seconds, TICK)), fd)
  end
  self.event = nil
end

local function start(self, request)
  local problem
  if not self.client then
    self.client, problem = curl.new()
  end
  if not self.client then
    return nil, problem
  end
  return self.client:start(request)
end

---Waits for the end of a request.
---@param request sign.curl.Request
---@return sign.curl.Result
function Transfers:perform(request)
  local id, problem = start(self, request)
  if not id then
    return { status = 0, cause = "other", detail = problem, head = "", body = "" }
  end
  local waiter = { event = new_event() }
  self.waiting[id] = waiter
  if self.event then
    self.event:signal()
  else
    self.event = new_event()
    self.spawn(function()
      drive(self)
    end)
  end
  while not waiter.result do
    waiter.event:wait(math.huge)
  end
  return waiter.result
end

return Transfers
