-- What a sign's pages and sources cost, in processor time, on a clock that never really waits.
local fake_clock = require "spec.support.clock"
local Host = require "spec.support.model.host"
local log = require "signctl.log"
local measure = require "spec.bench.measure"
local shell = require "spec.support.shell"
local sign = require "sign"

local FEW, SECONDS, REPEATS = 50, 600, 5
local FILE = [[
local function total(...)
  local sum = 0
  for _, count in ipairs { ... } do
    sum = sum + count
  end
  return sum
end
local list = {}
for index = 1, %d do
  list[index] = %s
end
return { hall = { family = "m500", port = "simulator", %s } }
]]
local SOURCE = '{ [index %% 2 == 0 and "topic" or "file"] = "count" .. index%s }'
local KINDS = {
  { "pages", ('{ follow = %s, format = "Bay %%s" }'):format(SOURCE:format("")), "pages = list" },
  { "sources", SOURCE:format(", default = 0"), "follow = list, format = total" },
}

function log.say() end

-- Every ten seconds, each file is read and each topic has a new value.
local function run(host)
  for second = 10, SECONDS, 10 do
    for _, reader in pairs(host.site:topics()) do
      reader:receive(tostring(second))
    end
    sign.sleep(10)
  end
  local status = host.site:status("hall")
  assert(status.ok and status.text:find("[1-9]"), status.message)
end

local function seconds_for(kind, count, phase)
  local folder, seconds = shell.folder(), {}
  shell.write_file(folder .. "/signs.lua", FILE:format(count, kind[2], kind[3]))
  for index = 1, count, 2 do
    shell.write_file(folder .. "/count" .. index, "1")
  end
  fake_clock(os.time() + 60)
  collectgarbage()
  sign.parallel {
    function()
      local started = os.clock()
      local host = Host.start(folder)
      sign.sleep(1)
      seconds.load = os.clock() - started
      if phase == "run" then
        run(host)
        seconds.run = os.clock() - started - seconds.load
      end
      host:stop()
    end,
  }
  shell.clean_up()
  return seconds[phase]
end

for _, kind in ipairs(KINDS) do
  for _, phase in ipairs { "load", "run" } do
    local pair = measure.pair(function()
      return seconds_for(kind, FEW, phase)
    end, function()
      return seconds_for(kind, FEW * 10, phase)
    end, REPEATS)
    measure.report(
      ("Ten times the %s, to %s"):format(kind[1], phase),
      measure.duration(pair.second),
      measure.duration(pair.first),
      ("%.1f× ±%.0f%% the time (target 12×)"):format(pair.ratio, pair.spread * 100),
      pair.ratio <= 12
    )
  end
end
