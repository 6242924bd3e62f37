-- Has the broker replay what it retains, which it does at each subscription. It drops messages for
-- a client that is far behind, so we subscribe to a few topics at a time, and wait for their replay.
local Queue = require "signctl.mqtt.queue"

local BATCH = 100 -- Mosquitto lets 1,000 packets wait, and a topic costs up to three
local GRACE = 1 -- some brokers replay in the background, behind their answers
local IDLE_PAUSE, IDLE_RATE = 0.1, 100 -- seconds between idle batches, and topics a second

---@class signctl.ReplayListener
---@field wants fun(self, filter: string): boolean whether to stay subscribed
---@field on_nothing_retained fun(self, filter: string)

---@class signctl.Replays
---@field private connection signctl.Connection
---@field private listener signctl.ReplayListener
---@field private urgent signctl.Queue of filters, and of the callbacks between them
---@field private idle signctl.Queue of filters, and of the askers that stand for one
---@field private asked table<table, string[]> the filters of each of those
---@field private silent table<string, string[]> the batch of each filter that has brought nothing
---@field private is_waiting? boolean for a batch
---@field private is_pausing? boolean after an idle batch
local Replays = {}
Replays.__index = Replays

---@param connection signctl.Connection
---@param listener signctl.ReplayListener
---@return signctl.Replays
function Replays.new(connection, listener)
  return setmetatable({
    connection = connection,
    listener = listener,
    urgent = Queue.new(),
    idle = Queue.new(),
    asked = {},
    silent = {},
  }, Replays)
end

local advance

local function wake(self)
  self.connection:post(advance, self, self)
end

local function report_silence(self, batch)
  for _, filter in ipairs(batch) do
    if self.silent[filter] == batch then
      self.silent[filter] = nil
      self.listener:on_nothing_retained(filter)
    end
  end
end

local function finish_batch(self, batch)
  for _, filter in ipairs(batch) do
    if not self.listener:wants(filter) then
      self.connection:unsubscribe(filter)
    end
  end
  self.connection:after(GRACE, function()
    report_silence(self, batch)
  end)
  self.is_waiting = false
  wake(self)
end

-- Returns its size.
local function start_batch(self, queue)
  local batch = {}
  while #batch < BATCH and queue:peek() and type(queue:peek()) ~= "function" do
    local item = queue:pop()
    for _, filter in ipairs(self.asked[item] or { item }) do
      table.insert(batch, filter)
      self.silent[filter] = batch
      self.connection:subscribe(filter)
    end
    self.asked[item] = nil
  end
  self.is_waiting = true
  self.connection:sync(function()
    finish_batch(self, batch)
  end)
  return #batch
end

function advance(self)
  if self.is_waiting then
    return
  end
  while type(self.urgent:peek()) == "function" do
    self.urgent:pop()()
  end
  if self.urgent:peek() then
    start_batch(self, self.urgent)
  elseif self.idle:peek() and not self.is_pausing then
    self.is_pausing = true
    self.connection:after(IDLE_PAUSE + start_batch(self, self.idle) / IDLE_RATE, function()
      self.is_pausing = false
      wake(self)
    end)
  end
end

---@param filter string
function Replays:request(filter)
  self.urgent:push(filter)
  wake(self)
end

local function with_latest(filters, latest, most)
  for index, filter in ipairs(filters) do
    if filter == latest then
      table.remove(filters, index)
      break
    end
  end
  table.insert(filters, latest)
  if #filters > most then
    table.remove(filters, 1)
  end
  return filters
end

---As `request`, at a pace that costs a busy site little.
---@param filter string
---@param asker? table one that may hear of any number of topics, so only its latest requests wait
---@param most? integer how many of them, or else one
function Replays:request_when_idle(filter, asker, most)
  if asker then
    self.asked[asker] = with_latest(self.asked[asker] or {}, filter, most or 1)
  end
  self.idle:push(asker or filter)
  if not self.is_pausing then
    wake(self)
  end
end

---Calls back when all that `request` has asked for so far is over.
---@param callback function
function Replays:when_over(callback)
  self.urgent:push(callback)
  wake(self)
end

---A message or a refusal has come, so the filter is not to be reported as holding nothing.
---@param filter string
function Replays:note_answer(filter)
  self.silent[filter] = nil
end

return Replays
