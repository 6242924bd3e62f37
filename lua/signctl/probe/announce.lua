-- Probes for a silent sign: each candidate is sent as its own caption, so that the sign shows the
-- one that works.
local candidates = require "signctl.probe.candidates"
local core = require "sign.core"
local exit = require "signctl.exit"
local Input = require "signctl.input"
local progress = require "signctl.progress"
local sign = require "sign"
local terminal = require "signctl.terminal"

local STDIN = 0

local function confirm()
  if not core.is_terminal(STDIN) then
    exit.refuse("probing replaces what the sign shows; add --yes to go ahead")
  end
  io.stderr:write("This replaces what the sign shows. Go ahead? [y/N] ")
  local input, answer = Input.new(), nil
  while not answer and not input.ended do
    input:read(math.huge, function(line)
      answer = answer or line
    end)
  end
  exit.unless(answer and answer:lower():find("^%s*ye?s?%s*$"), "nothing was sent", "io")
end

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
  progress.during(function()
    return progress.bar(#devices / #list) .. " " .. candidates.describe(settings, list[#devices])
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
---@param agreed? boolean
return function(probe, device, given, agreed)
  local family = device.family
  local is_baud_open = device.endpoint.medium == "serial" and not given.baud
  local settings, caption, legend = plan(family, probe, is_baud_open)
  if not agreed then
    confirm()
  end
  terminal.say("Watch the sign, and press Ctrl-C once it changes.\n" .. legend)
  send_all(family, settings, caption, given)
end
