-- Probes for signs that answer, with a request that leaves their displays as they are.
local Bus = require "signctl.probe.bus"
local candidates = require "signctl.probe.candidates"
local exit = require "signctl.exit"
local progress = require "signctl.cli.progress"
local runtime = require "sign.runtime"
local sign = require "sign"
local terminal = require "signctl.terminal"

local PATIENCE = 0.3 -- seconds that an answer may take, unless --timeout says
local ANSWER_SLACK = 1.6 -- of an answer's time, so that the next request does not run into it
local LIKELY_ADDRESSES = 11 -- people number their signs from 0 or 1

local Scan = {}
Scan.__index = Scan

function Scan:pause(settings)
  return settings.gap + ANSWER_SLACK * self.probe.answer_size * settings.byte_time
end

function Scan:ask(options, patiently)
  local device = sign[self.family.name](options)
  local pause = math.max(self:pause(device.settings), patiently and device.settings.timeout or 0)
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
      answers, self.found = answers - 1, true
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
  local values, list = candidates.values(address, options), { shared = options, seconds = 0 }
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
  local outer, sweeps = {}, {}
  for index = 1, #self.settings - 1 do
    outer[index] = self.settings[index]
  end
  local list = candidates.combine(outer, given)
  list = self.probe.everyone and not given.addr and self:narrow(list) or list
  for index, options in ipairs(list) do
    local split = index == 1 and math.huge or LIKELY_ADDRESSES
    table.insert(sweeps, index, self:new_sweep(options, 1, split))
    sweeps[#sweeps + 1] = index > 1 and self:new_sweep(options, split + 1, math.huge) or nil
  end
  return sweeps
end

-- After a find it goes on with those settings alone, to find every like sign on the bus.
function Scan:run(given)
  local shared
  for _, list in ipairs(self:plan(given)) do
    if not self.found or list.shared == shared then
      self.total = self.found and self.done + list.seconds or self.total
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

---@param probe sign.Probe
---@param device sign.Device any one on the port
---@param given table the user's options
---@param prefix string flags to print before each sign's
return function(probe, device, given, prefix)
  local family, bus = device.family, Bus.open(device, device.endpoint.name)
  local scan = setmetatable({ family = family, probe = probe, bus = bus, prefix = prefix }, Scan)
  scan.settings, scan.done, scan.total = {}, 0, 0
  scan.settings[1] = candidates.can_set_baud(device) and candidates.bauds(family.baud) or nil
  for _, setting in ipairs(probe.settings) do
    table.insert(scan.settings, setting)
  end
  exit.unless(progress.during(function()
    local flags = candidates.describe(scan.settings, scan.current)
    local left = scan.total > 0 and scan.total - scan.done or nil
    return candidates.status(left and scan.done / scan.total or 0, left, flags)
  end, function()
    return scan:run(candidates.with(given, "timeout", given.timeout or PATIENCE))
  end))
end
