-- Probes for signs that answer, with a request that leaves their displays as they are.
local Bus = require "signctl.probe.bus"
local candidates = require "signctl.probe.candidates"
local exit = require "signctl.exit"
local progress = require "signctl.cli.progress"
local runtime = require "sign.runtime"
local sign = require "sign"
local terminal = require "signctl.terminal"

local ANSWER_TIMEOUT = 0.3 -- seconds that an answer may take, unless --timeout says
local ANSWER_SLACK = 1.6 -- of an answer's time, so that the next request does not run into it
local LIKELY_ADDRESSES = 11 -- people number their signs from 0 or 1

local Scan = {}
Scan.__index = Scan

function Scan:pause(settings)
  return settings.gap + ANSWER_SLACK * self.probe.answer_size * settings.byte_time
end

function Scan:ask(options, waits_for_timeout)
  local device = sign[self.family.name](options)
  local pause = self:pause(device.settings)
  if waits_for_timeout then
    pause = math.max(pause, device.settings.timeout)
  end
  self.current = options
  return self.bus:ask(device, self.probe.request(device), pause)
end

-- An answer carries no address and may be late, so ask the latest candidates again, slowly.
function Scan:identify(recent, answers)
  for index = #recent, 1, -1 do
    if answers > 0 and self:ask(recent[index].options, true) > 0 then
      terminal.status("")
      print(self.prefix .. candidates.describe(self.settings, recent[index].options))
      io.stdout:flush()
      answers = answers - 1
      self.found = true
    end
  end
end

function Scan:sweep(list)
  local recent = {}
  for index, options in ipairs(list) do
    self.done = self.done + list.seconds / #list
    local answers = self:ask(options)
    table.insert(recent, { options = options, at = runtime.now() })
    while recent[1].at < runtime.now() - options.timeout do
      table.remove(recent, 1)
    end
    if answers > 0 or index == #list then
      self:identify(recent, answers + self.bus:listen(options.timeout))
      recent = {}
    end
  end
end

-- Where every sign answers one address, that finds the other settings without a sweep of each. Two
-- signs drown each other out, so if none is heard, the usual settings still get their sweep.
function Scan:narrow(list)
  for _, options in ipairs(list) do
    if self:ask(candidates.with(options, "addr", self.probe.everyone), true) > 0 then
      return { options }
    end
  end
  return { list[1] }
end

-- The candidates for some of the addresses, and the `seconds` that they take if none answers.
function Scan:new_sweep(options, from, to)
  local address = self.settings[#self.settings]
  local values = candidates.values(address, options)
  local list = { shared = options, seconds = 0 }
  for index = from, math.min(to, #values) do
    table.insert(list, candidates.with(options, address.name, values[index]))
  end
  if list[1] then
    local device = sign[self.family.name](list[1])
    local wire_time = #self.probe.request(device) * device.settings.byte_time
    list.seconds = #list * (wire_time + self:pause(device.settings)) + options.timeout
  end
  self.total = self.total + list.seconds
  return list
end

-- Every address with the usual settings, then the likely ones with the others, then the rest.
function Scan:plan(given)
  local outer = {}
  for index = 1, #self.settings - 1 do
    outer[index] = self.settings[index]
  end
  local list = candidates.combine(outer, given)
  if self.probe.everyone and not given.addr then
    list = self:narrow(list)
  end
  local sweeps = { self:new_sweep(list[1], 1, math.huge) }
  for index = 2, #list do
    table.insert(sweeps, self:new_sweep(list[index], 1, LIKELY_ADDRESSES))
  end
  for index = 2, #list do
    table.insert(sweeps, self:new_sweep(list[index], LIKELY_ADDRESSES + 1, math.huge))
  end
  return sweeps
end

-- After a find it goes on with those settings alone, to find every like sign on the bus.
function Scan:run(given)
  local shared
  for _, list in ipairs(self:plan(given)) do
    if not self.found or list.shared == shared then
      if self.found then
        self.total = self.done + list.seconds
      end
      shared = list.shared
      self:sweep(list)
    end
  end
  if self.found then
    return true
  end
  return nil,
    "no sign answered; check the power and the cable, and swap A and B on RS-485",
    "timeout"
end

function Scan:status()
  local flags = candidates.describe(self.settings, self.current)
  if self.total == 0 then
    return candidates.status(0, nil, flags)
  end
  return candidates.status(self.done / self.total, self.total - self.done, flags)
end

local function settings_to_vary(probe, device)
  local settings = {}
  if candidates.can_set_baud(device) then
    table.insert(settings, candidates.bauds(device.family.baud))
  end
  for _, setting in ipairs(probe.settings) do
    table.insert(settings, setting)
  end
  return settings
end

---@param probe sign.Probe
---@param device sign.Device any one on the port
---@param given table the user's options
---@param prefix string flags to print before each sign's
return function(probe, device, given, prefix)
  local scan = setmetatable({
    family = device.family,
    probe = probe,
    bus = Bus.open(device, device.endpoint.name),
    prefix = prefix,
    settings = settings_to_vary(probe, device),
    done = 0, -- this and the total are in seconds
    total = 0,
  }, Scan)
  exit.unless(progress.during(function()
    return scan:status()
  end, function()
    return scan:run(candidates.with(given, "timeout", given.timeout or ANSWER_TIMEOUT))
  end))
end
