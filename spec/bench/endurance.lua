local core = require "sign.core"
local measure = require "spec.bench.measure"
local runtime = require "sign.runtime"
local shell = require "spec.support.shell"
local sign = require "sign"

local listener, port = assert(core.listen("udp", "127.0.0.1", 0))
local device = sign.dcdigital { port = "udp://127.0.0.1:" .. port, gap = 0 }

local function kilobytes_after(commands)
  for index = 1, commands do
    assert(device:show(index % 10000))
  end
  collectgarbage()
  collectgarbage()
  return measure.kilobytes("VmRSS")
end

local early, late = kilobytes_after(100000), kilobytes_after(900000)
measure.report(
  "A million commands",
  late .. " KB",
  early .. " KB after a tenth",
  "resident memory (target flat)",
  late <= early * 1.05
)
listener:close()

local clock, wake_ups = require "spec.support.clock"(), 0
local pass_time = runtime.wait
local runner =
  sign.schedule():otherwise(1):on(sign.dcdigital { port = sign.simulator("dcdigital") })
function runtime.wait(seconds)
  pass_time(seconds)
  wake_ups = wake_ups + 1
  if clock.elapsed >= 86400 then
    runner:stop()
  end
end
runner:run()
shell.clean_up()
measure.report(
  "An idle runner for a day",
  wake_ups .. " wake-ups",
  "96 refreshes",
  "(target no others)",
  wake_ups <= 96
)
