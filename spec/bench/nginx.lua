-- What it costs an nginx worker to look at our sockets now and then, beside nginx's own sockets,
-- which wake it. No target is set.
local measure = require "spec.bench.measure"
local Nginx = require "spec.support.nginx"
local shell = require "spec.support.shell"

local REPEATS = 3

-- Returns the medians of a command's processor time and of its whole time.
local function run(side, ports, rounds)
  local code = "return require('spec.bench.in_worker')(%q, {%s}, %d)"
  local nginx, processor, whole = Nginx.start { workers = 1 }, {}, {}
  for index = 1, REPEATS do
    local result = nginx:run(code:format(side, table.concat(ports, ","), rounds))
    local first, second = result:match("^(.*)|(.*)$")
    processor[index], whole[index] = assert(tonumber(first or ""), result), tonumber(second)
  end
  nginx.process.stop("TERM")
  return { processor = measure.summarise(processor), whole = measure.summarise(whole) }
end

local function report(work, ours, baseline)
  local difference = ("%+.2f ms"):format((ours - baseline) * 1000)
  local durations = { measure.duration(ours), measure.duration(baseline) }
  measure.report("In nginx, " .. work, durations[1], durations[2], difference)
end

local function compare(count, delay, rounds)
  local ports = measure.signs(count, delay)
  return run("ours", ports, rounds), run("cosocket", ports, rounds)
end

local ours, baseline = compare(1, 0.02, 100)
report("CPU for a command that is answered in 20 ms", ours.processor, baseline.processor)
report("the time of that command", ours.whole, baseline.whole)
for _, count in ipairs { 1, 100 } do
  ours, baseline = compare(count, 1, 1)
  local work = "CPU for each command that waits for 1 s, %d at once"
  report(work:format(count), ours.processor, baseline.processor)
  report("the time of those commands", ours.whole, baseline.whole)
end
shell.clean_up()
