-- `signctl show -` through a service: sends the newest line, and tries again while that fails.
local exit = require "signctl.exit"
local runtime = require "sign.runtime"
local terminal = require "signctl.terminal"

local REFRESH = 900
local FIRST_RETRY, LAST_RETRY = 1, 60
local MOST_UNSENT = 16

---@class signctl.FedLine
---@field request signctl.Request
---@field number? integer none if it takes a stale value away
---@field at number when it came

---@class signctl.ServiceFollower
---@field private client signctl.Client
---@field private refresh number
---@field private stale number
---@field private unsent signctl.FedLine[] oldest first; the service may refuse the newest
---@field private sent? signctl.FedLine the set value, as far as we know
---@field private refresh_at number
---@field private retry? {at: number, delay: number, is_kept: boolean?} while a line is to be tried again
---@field private has_failed? boolean the last attempt
---@field private reported? string
local Follower = {}
Follower.__index = Follower

---@param client signctl.Client
---@param options {refresh?: number|false, stale?: number|false}
---@return signctl.ServiceFollower
function Follower.new(client, options)
  return setmetatable({
    client = client,
    refresh = options.refresh == false and math.huge or options.refresh or REFRESH,
    stale = options.stale or math.huge,
    unsent = {},
    refresh_at = math.huge,
  }, Follower)
end

-- A service that answers gets news at once, so that a sign which comes back shows no old value.
local function add(self, line)
  table.insert(self.unsent, line)
  if #self.unsent > MOST_UNSENT then
    table.remove(self.unsent, 1)
  end
  if self.retry and self.retry.is_kept then
    self.retry.at = line.at
  end
end

local function is_same(one, other)
  return one.text == other.text and one.markup == other.markup
end

---Makes this the request to send next.
---@param request signctl.Request
---@param number integer of its line
function Follower:offer(request, number)
  local line = { request = request, number = number, at = runtime.now() }
  if self.sent and not self.retry and is_same(request, self.sent.request) then
    self.sent = line
    self.unsent = {}
  else
    add(self, line)
  end
end

local function report(self, message)
  local cause = message and message:gsub(" %(%d+ attempts%)", "")
  if cause ~= self.reported then
    terminal.complain(message or self.client.url .. ": the sign is up to date again")
  end
  self.reported = cause
end

local function put_off(self, line, is_kept)
  local delay = self.retry and math.min(self.retry.delay * 2, LAST_RETRY) or FIRST_RETRY
  self.retry = { at = runtime.now() + delay, delay = delay, is_kept = is_kept }
  table.insert(self.unsent, line)
end

local function send_newest(self, on_refusal)
  local line = table.remove(self.unsent)
  local delivery = self.client:deliver(line.request)
  if delivery.code == "invalid" and line.number then
    on_refusal(line.number, delivery.message)
    self.retry = nil
    return
  end
  report(self, delivery.message)
  self.has_failed = delivery.code ~= nil
  if delivery.code and not (delivery.is_kept and self.client.sends_alerts) then
    put_off(self, line, delivery.is_kept)
    return
  end
  self.retry = nil
  self.unsent = {}
  self.sent = line.number and not self.client.sends_alerts and line or nil
  self.refresh_at = self.sent and runtime.now() + self.refresh or math.huge
end

local function stale_at(self)
  local line = self.unsent[#self.unsent] or self.sent
  return line and line.number and line.at + self.stale or math.huge
end

local function add_what_is_due(self)
  local now = runtime.now()
  if now >= stale_at(self) then
    add(self, { request = { text = "" }, at = now })
  elseif now >= self.refresh_at and not self.unsent[1] then
    self.unsent = { self.sent }
    self.refresh_at = now + self.refresh
  end
end

local function next_due(self)
  if self.unsent[1] then
    return self.retry and math.min(self.retry.at, stale_at(self)) or -math.huge
  end
  return math.min(self.refresh_at, stale_at(self))
end

---Follows the input to its end, and then makes a last attempt at what is still to be sent.
---@param input signctl.Input
---@param on_line fun(line: string|false, number: integer)
---@param on_refusal fun(number: integer, message: string) the service has refused that line
---@return integer? status if that attempt failed
function Follower:run(input, on_line, on_refusal)
  report(self, select(2, self.client:find_sign()))
  repeat
    runtime.wait_until(next_due(self), input.FD, "read")
    input:read(on_line)
    add_what_is_due(self)
    while self.unsent[1] and (input.ended or runtime.now() >= next_due(self)) do
      send_newest(self, on_refusal)
      if self.retry then
        break
      end
    end
  until input.ended
  return self.has_failed and exit.FAILED or nil
end

return Follower
