-- Probes for a silent sign: each candidate is sent as its own caption, so that the sign shows the
-- one that works.
local candidates = require "signctl.probe.candidates"
local exit = require "signctl.exit"
local progress = require "signctl.cli.progress"
local sign = require "sign"
local terminal = require "signctl.terminal"

-- Returns what to vary, and how to read the sign. Where one packet reaches every sign, finding
-- the baud rate by itself saves a sweep of the addresses at each wrong one.
local function plan(family, probe, is_baud_open)
  local settings = {}
  if is_baud_open and probe.broadcast then
    local advice = probe.broadcast.legend .. "\nThen probe again with --baud, to find the address."
    return { candidates.bauds(family.baud) }, probe.broadcast.caption, advice
  end
  for index, setting in ipairs(probe.settings) do
    settings[index] = setting
  end
  settings[#settings + 1] = is_baud_open and candidates.bauds(family.baud) or nil
  return settings, probe.caption, probe.legend
end

local function send_all(family, settings, caption, given)
  local list, devices = candidates.combine(settings, given), {} -- kept, so the port stays open
  exit.defer(function()
    return devices[1] and devices[#devices]:close()
  end)
  progress.during(function(elapsed)
    local done, flags = #devices - 1, candidates.describe(settings, list[#devices])
    return candidates.status(done / #list, done > 1 and elapsed / done * (#list - done), flags)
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
  local is_baud_open = candidates.can_set_baud(device) and not given.baud
  local settings, caption, legend = plan(family, probe, is_baud_open)
  terminal.say("Watch the sign, and press Ctrl-C once it changes.\n" .. legend)
  send_all(family, settings, caption, given)
end
