-- The `sign` that a previewed script is given. Its devices have simulators for ports, nothing in
-- it waits, and it notes what each sign is given to show.
local check = require "sign.check"
local core = require "sign.core"
local devices = require "sign.device"
local flags = require "signctl.cli.flags"
local guard = require "signctl.preview.guard"
local sign = require "sign"
local wrapper = require "signctl.preview.wrapper"

---What a script did with one of the devices that it made.
---@class signctl.Recording
---@field family string
---@field options table those of its family
---@field schedule? sign.Schedule the last one that was put on it, or uploaded
---@field packets string[] what it was sent, up to the script's next wait
---@field is_complete? boolean that wait has come
---@field refusal? string of what it was to show
---@field stops_at_packet? boolean the next packet ends the method that sends it

local STOPPED_AT_PACKET = {}

local stand_in = {}

local api = {}
local recordings = {}
local recording_of = setmetatable({}, { __mode = "k" }) -- by device

local function skip_wait()
  for _, recording in ipairs(recordings) do
    recording.is_complete = #recording.packets > 0
  end
  guard.count_wait()
  return true
end

local function new_trace(recording)
  return function(direction, bytes)
    if direction == "tx" then
      if not recording.is_complete then
        table.insert(recording.packets, bytes)
      end
      guard.count_wait()
    end
    if recording.stops_at_packet then
      error(STOPPED_AT_PACKET)
    end
  end
end

-- Each passes on the script's arguments as they are, with `self`, for the device to check.
local function device_overrides(device, recording)
  local overrides = {}

  function overrides.show(...)
    local shown, message, code = device.show(...)
    if not recording.refusal and not recording.is_complete then
      recording.refusal = message
    end
    return shown, message, code
  end

  function overrides.upload(self, schedule, ...)
    local sent, message, code = device.upload(self, schedule, ...)
    recording.schedule = sent and schedule or nil
    recording.refusal = message
    return sent, message, code
  end

  function overrides.set_clock(self, ...)
    return self:send(self:encode("set_clock", ...)) -- `exact` would wait for the minute
  end

  function overrides.intervals(...)
    recording.stops_at_packet = true
    local finished, result, message, code = pcall(device.intervals, ...)
    recording.stops_at_packet = nil
    if finished then
      recording.refusal = message
      return result, message, code
    elseif result ~= STOPPED_AT_PACKET then
      error(result, 0)
    end
    return skip_wait()
  end

  return overrides
end

local function new_device(name, given)
  local options = devices.options(flags.families[name], given)
  local recording = { family = name, packets = {} }
  recording.options = { baud = options.baud, mode = options.mode }
  for option in pairs(flags.families[name].options) do
    recording.options[option] = options[option]
  end
  options.port = sign.simulator(name, recording.options)
  options.gap = nil
  options.trace = new_trace(recording)
  local device = sign[name](options) --[[@as sign.Device]]
  table.insert(recordings, recording)
  recording_of[device] = recording
  return wrapper.new(device, device_overrides(device, recording))
end

for name in pairs(core.families) do
  api[name] = function(options)
    return new_device(name, options)
  end
end

function api.schedule(place)
  local schedule = sign.schedule(place)
  local function on(self, device, options)
    local runner = schedule.on(self, device, options)
    if not recording_of[device] then
      return runner
    end
    recording_of[device].schedule = self
    return wrapper.new(runner, { run = guard.stop })
  end
  return wrapper.new(schedule, { on = on })
end

function api.read_value(text, device)
  return sign.read_value(text, wrapper.unwrap(device))
end

function api.sleep(seconds)
  check.seconds(seconds, "the time to sleep")
  return skip_wait()
end

-- One after the other, since none of them waits. If one never ends, neither does the whole.
function api.parallel(actions)
  local results = {}
  local is_endless = false
  for index, action in ipairs(check.type(actions, "what runs in parallel", "table")) do
    check.type(action, ("entry %d of the list"):format(index), "function")
    local outcome = guard.call(action)
    if outcome.has_failed then
      error(outcome.error, 0)
    elseif not outcome.results then
      is_endless = true
    end
    results[index] = outcome.results
  end
  if is_endless then
    guard.stop()
  end
  return results
end

function api.ports()
  return {} -- listing them opens some
end

function api.set_wait() end

-- It is never undone, since a script's functions are called after it has ended.
local function install()
  for name, value in pairs(sign) do
    api[name] = api[name] or value
  end
  package.loaded.sign = api
  guard.install()
end

---@param script function it is given `sign`, which is also what it gets from `require`
---@return signctl.Outcome outcome
---@return signctl.Recording[] recordings in the order in which it made the devices
function stand_in.run(script)
  if package.loaded.sign ~= api then
    install()
  end
  recordings = {}
  local outcome = guard.call(script, api)
  if outcome.results then
    outcome.results[1] = wrapper.unwrap(outcome.results[1])
  end
  return outcome, recordings
end

return stand_in
