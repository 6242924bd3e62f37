-- Probes for a silent sign: each candidate is sent as its own caption, so that the sign shows the
-- one that works.
local candidates = require "signctl.probe.candidates"
local exit = require "signctl.exit"
local progress = require "signctl.cli.progress"
local sign = require "sign"
local terminal = require "signctl.terminal"

-- Returns what to vary, and how to read the sign. Where one packet reaches every sign, finding
-- the baud rate by itself saves a sweep of the addresses at each wrong one.
local function plan(family, probe, is_baud_unknown)
  if is_baud_unknown and probe.broadcast then
    local advice = probe.broadcast.legend .. "\nThen probe again with --baud, to find the address."
    return { candidates.bauds(family.baud) }, probe.broadcast.caption, advice
  end
  local settings = {}
  for index, setting in ipairs(probe.settings) do
    settings[index] = setting
  end
  if is_baud_unknown then
    table.insert(settings, candidates.bauds(family.baud))
  end
  return settings, probe.caption, probe.legend
end

local function send_all(family, settings, caption, given)
  local list = candidates.combine(settings, given)
  local devices = {} -- kept, so the port stays open
  exit.defer(function()
    if #devices > 0 then
      devices[#devices]:close()
    end
  end)
  progress.during(function(elapsed)
    local done = #devices - 1
    local seconds_left = done > 1 and elapsed / done * (#list - done) or nil
    local flags = candidates.describe(settings, list[#devices])
    return candidates.status(done / #list, seconds_left, flags)
  end, function()
    for index, options in ipairs(list) do
      devices[index] = sign[family.name](options)
      local baud = options.baud or family.baud
      exit.unless(devices[index]:show(caption(candidates.with(options, "baud", baud))))
    end
  end)
end

---@param probe sign.Probe
---@param device sign.Device any one on the port
---@param given table the user's options
return function(probe, device, given)
  local family = device.family
  local is_baud_unknown = candidates.can_set_baud(device) and not given.baud
  local settings, caption, legend = plan(family, probe, is_baud_unknown)
  terminal.say("Watch the sign, and press Ctrl-C once it changes.\n" .. legend)
  send_all(family, settings, caption, given)
end
