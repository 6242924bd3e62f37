-- The `sign` that a previewed script is given. Its devices have simulators for ports, nothing in
-- it waits, and it notes what each sign is given to show.
local check = require "sign.check"
local core = require "sign.core"
local devices = require "sign.device"
local flags = require "signctl.cli.flags"
local guard = require "signctl.preview.guard"
local sign = require "sign"

---@class signctl.Driven a sign that a script made
---@field family string
---@field options table those of its family
---@field schedule? sign.Schedule the last one that was put on it, or uploaded
---@field packets string[] what it was sent, up to the script's next wait
---@field is_settled? boolean that wait has come
---@field refusal? string of what it was to show
---@field is_cut_short? boolean the next packet ends the method that sends it

local CUT_SHORT = {}

local stand_in = {}

local api, driven = {}, {}
local records = setmetatable({}, { __mode = "k" }) -- by device

local function pass_time()
  for _, record in ipairs(driven) do
    record.is_settled = #record.packets > 0
  end
  guard.count_wait()
  return true
end

local function new_trace(record)
  return function(direction, bytes)
    if direction == "tx" then
      record.packets[#record.packets + 1] = not record.is_settled and bytes or nil
      guard.count_wait()
    end
    if record.is_cut_short then
      error(CUT_SHORT)
    end
  end
end

-- Each takes the place of a device's method, and is given that method and the device's record.
local methods = {}

function methods.show(show, record, ...)
  local shown, message, code = show(...)
  record.refusal = record.refusal or not record.is_settled and message or nil
  return shown, message, code
end

function methods.upload(upload, record, device, schedule, ...)
  local sent, message, code = upload(device, schedule, ...)
  record.schedule, record.refusal = sent and schedule or nil, message
  return sent, message, code
end

function methods.set_clock(_, _, device, ...)
  return device:send(device:encode("set_clock", ...)) -- `exact` would wait for the minute
end

function methods.intervals(intervals, record, ...)
  record.is_cut_short = true
  local finished, result, message, code = pcall(intervals, ...)
  record.is_cut_short = nil
  if finished then
    record.refusal = message
    return result, message, code
  end
  return result == CUT_SHORT and pass_time() or error(result, 0)
end

local function new_device(name, given)
  local options = devices.options(flags.families[name], given)
  local record = { family = name, options = { baud = options.baud, mode = options.mode } }
  for option in pairs(flags.families[name].options) do
    record.options[option] = options[option]
  end
  record.packets = {}
  options.port, options.gap = sign.simulator(name, record.options), nil
  options.trace = new_trace(record)
  local device = sign[name](options)
  for method_name, replacement in pairs(methods) do
    local method = device[method_name]
    device[method_name] = method
      and function(...)
        return replacement(method, record, ...)
      end
  end
  driven[#driven + 1], records[device] = record, record
  return device
end

for name in pairs(core.families) do
  api[name] = function(options)
    return new_device(name, options)
  end
end

function api.schedule(place)
  local schedule = sign.schedule(place)
  local on = schedule.on
  function schedule.on(self, device, options)
    local runner = on(self, device, options)
    if records[device] then
      records[device].schedule, runner.run = self, guard.stop
    end
    return runner
  end
  return schedule
end

function api.sleep(seconds)
  check.seconds(seconds, "the time to sleep")
  return pass_time()
end

-- One after the other, since none of them waits. If one never ends, neither does the whole.
function api.parallel(actions)
  local results, is_endless = {}, false
  for index, action in ipairs(check.type(actions, "what runs in parallel", "table")) do
    check.type(action, ("entry %d of the list"):format(index), "function")
    local ending = guard.call(action)
    if ending.problem then
      error(ending.problem[1], 0)
    end
    results[index], is_endless = ending.results, is_endless or not ending.results
  end
  return is_endless and guard.stop() or results
end

function api.ports()
  return {} -- listing them opens some
end

function api.set_wait() end

-- For good, since a script's functions are called after it has ended.
local function install()
  for name, value in pairs(sign) do
    api[name] = api[name] or value
  end
  package.loaded.sign = api
  guard.install()
end

---@param script function it is given `sign`, which is also what it gets from `require`
---@return signctl.Ending ending
---@return signctl.Driven[] signs in the order in which it made them
function stand_in.run(script)
  if package.loaded.sign ~= api then
    install()
  end
  driven = {}
  return guard.call(script, api), driven
end

return stand_in
