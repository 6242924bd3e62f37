-- Probes for signs that answer, with a request that leaves their displays as they are.
local Bus = require "signctl.probe.bus"
local candidates = require "signctl.probe.candidates"
local exit = require "signctl.exit"
local progress = require "signctl.progress"
local runtime = require "sign.runtime"
local sign = require "sign"
local terminal = require "signctl.terminal"

local PATIENCE = 0.3 -- seconds that an answer may take, unless --timeout says
local ANSWER_SLACK = 1.6 -- of an answer's time, so that the next request does not run into it

local Scan = {}
Scan.__index = Scan

function Scan:ask(options, patiently)
  local device = sign[self.family.name](options)
  local settings = device.settings
  local pause = settings.gap + ANSWER_SLACK * self.probe.answer_size * settings.byte_time
  self.current = options
  local request = self.probe.request(device)
  return self.bus:ask(device, request, patiently and math.max(pause, settings.timeout) or pause)
end

-- An answer carries no address and may be late, so ask the latest candidates again, slowly.
function Scan:identify(recent, answers)
  for index = #recent, 1, -1 do
    if answers > 0 and self:ask(recent[index].options, true) > 0 then
      terminal.status("")
      print(candidates.describe(self.settings, recent[index].options))
      io.stdout:flush()
      answers, self.found = answers - 1, true
    end
  end
end

function Scan:sweep(list)
  local recent = {}
  for index, options in ipairs(list) do
    self.fraction = index / #list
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
  self.fraction = 0
  for _, options in ipairs(list) do
    if self:ask(candidates.with(options, "addr", self.probe.everyone), true) > 0 then
      return { options }
    end
  end
  return { list[1] }
end

-- Each sweep goes through the last setting, so that it finds every like sign on the bus.
function Scan:run(given)
  local outer = {}
  for index = 1, #self.settings - 1 do
    outer[index] = self.settings[index]
  end
  local list = candidates.combine(outer, given)
  for _, options in ipairs(self.probe.everyone and not given.addr and self:narrow(list) or list) do
    self:sweep(candidates.combine({ self.settings[#self.settings] }, options))
    if self.found then
      return true
    end
  end
  return nil,
    "no sign answered; check the power and the cable, and swap A and B on RS-485",
    "timeout"
end

---@param probe sign.Probe
---@param device sign.Device any one on the port
---@param given table the user's options
return function(probe, device, given)
  local family = device.family
  local scan =
    setmetatable({ family = family, probe = probe, bus = Bus.open(device), settings = {} }, Scan)
  scan.settings[1] = device.endpoint.medium == "serial" and candidates.bauds(family.baud) or nil
  for _, setting in ipairs(probe.settings) do
    table.insert(scan.settings, setting)
  end
  exit.unless(progress.during(function()
    return progress.bar(scan.fraction) .. " " .. candidates.describe(scan.settings, scan.current)
  end, function()
    return scan:run(candidates.with(given, "timeout", given.timeout or PATIENCE))
  end))
end
