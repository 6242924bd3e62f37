-- Usage: example_runner.lua FILE ARGUMENT...
-- Runs an example with every port that it names replaced by a simulator, through four days that
-- take no time. With EXAMPLE_LOG set, it prints what each sign shows after each packet.
local runtime = require "sign.runtime"
local sign = require "sign"

local MONDAY = os.time { year = 2026, month = 12, day = 21, hour = 5, min = 0 }
local HOURS = tonumber(os.getenv("EXAMPLE_HOURS") or 96)

local clock = require "spec.support.clock"(MONDAY)
local pass_time = runtime.wait

function runtime.wait(seconds)
  pass_time(seconds)
  if clock.elapsed > HOURS * 3600 then
    io.stdout:flush()
    os.exit(0)
  end
end

local function new_simulator(family, options)
  local simulator = sign.simulator(family, options)
  local feed, shown = simulator.feed, ""
  function simulator.feed(_, bytes)
    local answer = feed(simulator, bytes)
    if os.getenv("EXAMPLE_LOG") and simulator:text() ~= shown then
      shown = simulator:text()
      print(os.date("%a %H:%M:%S", math.floor(runtime.wall_time())), options.addr or "", shown)
    end
    return answer
  end
  return simulator
end

local simulators = {}

for family in pairs(require("sign.core").families) do
  local construct = sign[family]
  sign[family] = function(options)
    construct(options) -- the example's own options must be good too
    local mapped = {}
    for name, value in pairs(options or {}) do
      mapped[name] = value
    end
    if type(mapped.port) == "string" and mapped.port ~= "preview" then
      local key = family .. mapped.port .. tostring(mapped.addr)
      simulators[key] = simulators[key] or new_simulator(family, options)
      mapped.port = simulators[key]
    end
    return construct(mapped)
  end
end

_G.sign = sign
dofile(table.remove(arg, 1))
