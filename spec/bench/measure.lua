-- Repeats, medians and spread. Two sides take turns, so that the machine's moods hit both.
local plain = require "spec.bench.plain"
local shell = require "spec.support.shell"

local measure = {}

local REPEATS = 7

-- Returns the median, and half the range as a part of it.
function measure.summarise(samples)
  table.sort(samples)
  local median = samples[math.ceil(#samples / 2)]
  return median, (samples[#samples] - samples[1]) / 2 / median
end

-- Each side returns a figure. The result has both medians, and the ratio of second to first.
function measure.pair(first, second, repeats)
  local firsts, seconds, ratios = {}, {}, {}
  for index = 1, repeats or REPEATS do
    firsts[index], seconds[index] = first(), second()
    ratios[index] = seconds[index] / firsts[index]
  end
  local ratio, spread = measure.summarise(ratios)
  return {
    first = measure.summarise(firsts),
    second = measure.summarise(seconds),
    ratio = ratio,
    spread = spread,
  }
end

-- A side that gives the processor seconds for one call of `action(index)`.
function measure.per_call(action, calls)
  return function()
    collectgarbage()
    local started, size = os.clock(), 0
    for index = 1, calls do
      size = size + #action(index)
    end
    assert(size > 0)
    return (os.clock() - started) / calls
  end
end

function measure.far_end(arguments)
  return shell.start("exec " .. shell.LUA .. " spec/bench/far_end.lua " .. arguments)
end

-- Returns the TCP port numbers of signs that answer after so many seconds.
function measure.signs(count, soonest, latest)
  local ports = {}
  while #ports < count do
    local share = math.min(count - #ports, 5000) -- each takes two descriptors there
    local far_end = measure.far_end(("signs %d %g %g"):format(share, soonest, latest or soonest))
    for port in far_end.read_line():gmatch("%d+") do
      ports[#ports + 1] = port
    end
  end
  return ports
end

function measure.url(port)
  return ("tcp://%s:%s"):format(plain.HOST, port)
end

-- field: VmRSS for this process's resident memory, or VmHWM for its peak.
function measure.kilobytes(field)
  return tonumber(shell.read_file("/proc/self/status"):match(field .. ":%s*(%d+)"))
end

function measure.duration(seconds)
  for _, unit in ipairs { { 1, "s" }, { 1e-3, "ms" }, { 1e-6, "µs" }, { 1e-9, "ns" } } do
    if seconds >= unit[1] or unit[2] == "ns" then
      return ("%.4g %s"):format(tonumber(("%.3g"):format(seconds / unit[1])), unit[2])
    end
  end
end

-- Work that has no target leaves `is_met` out.
function measure.report(work, ours, baseline, result, is_met)
  print(
    ("| %s | %s | %s | %s | %s |"):format(
      work,
      ours,
      baseline,
      result,
      is_met == nil and "" or is_met and "met" or "MISSED"
    )
  )
  io.stdout:flush()
end

-- Reports a pair of ours and its baseline, which must take at least `target` times as long,
-- if there is a target.
function measure.report_speedup(work, pair, target)
  measure.report(
    work,
    measure.duration(pair.first),
    measure.duration(pair.second),
    ("%.2f× ±%.0f%%"):format(pair.ratio, pair.spread * 100)
      .. (target and (" (target %.2f×)"):format(target) or ""),
    target and pair.ratio >= target
  )
end

return measure
