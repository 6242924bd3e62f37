-- What one sign costs among many. Each crowd is driven by a new process, which is this file with a
-- count, so that none inherits another's heap.
local heap_kib = require "spec.support.heap"
local measure = require "spec.bench.measure"
local shell = require "spec.support.shell"
local sign = require "sign"

local SPREAD, SWEEPS = 2, 5
local MOST_GROWTH = 1.5

-- Returns the processor seconds for each sign.
local function sweep(actions)
  local started = os.clock()
  for _, result in ipairs(sign.parallel(actions)) do
    assert(result[1], result[2])
  end
  return (os.clock() - started) / #actions
end

local function drive(count)
  local actions, samples = {}, {}
  for index, port in ipairs(measure.signs(count, 0, SPREAD)) do
    local device = sign.signaltech { port = measure.url(port), addr = 1, timeout = 30 }
    actions[index] = function()
      return device:show(23)
    end
  end
  sweep(actions) -- connects
  for index = 1, SWEEPS do
    samples[index] = sweep(actions)
  end
  print(measure.kilobytes("VmHWM"), heap_kib(), measure.summarise(samples))
  shell.clean_up()
end

local function crowd(count)
  local output = shell.must(("%s spec/bench/crowd.lua %d"):format(shell.LUA, count), 300)
  local peak, held, seconds, spread = output:match("(%S+)\t(%S+)\t(%S+)\t(%S+)")
  local figures = { seconds = tonumber(seconds), spread = tonumber(spread) }
  figures.megabytes, figures.held = peak / 1024, held / 1024
  return figures
end

local function compare(work, large, small)
  local growth = large.seconds / small.seconds
  measure.report(
    "CPU for each sign, " .. work,
    measure.duration(large.seconds),
    measure.duration(small.seconds),
    ("%.2f× ±%.0f%% (target %g×)"):format(growth, large.spread * 100, MOST_GROWTH),
    growth <= MOST_GROWTH
  )
end

if arg[1] then
  return drive(tonumber(arg[1]))
end
local hundred, thousand, ten_thousand = crowd(100), crowd(1000), crowd(10000)
compare("1,000 against 100", thousand, hundred)
compare("10,000 against 1,000", ten_thousand, thousand)
compare("10,000 against 100", ten_thousand, hundred)
measure.report(
  "Memory for 10,000 connected signs",
  ("%.0f MB"):format(ten_thousand.megabytes),
  "",
  "peak resident memory"
)
measure.report("What Lua holds between updates", ("%.0f MB"):format(ten_thousand.held), "", "")
