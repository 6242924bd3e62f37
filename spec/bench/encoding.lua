local measure = require "spec.bench.measure"
local plain = require "spec.bench.plain"
local sign = require "sign"

local VALUES, CALLS = 10000, 500000

local texts, words = {}, {}
for index = 0, VALUES - 1 do
  texts[index], words[index] =
    ("Platform %4d: the next train is delayed"):format(index), "Gate " .. index
end

local function compare(work, ours, baseline)
  for index = 1, VALUES do
    assert(ours(index) == baseline(index), "the bytes differ")
  end
  measure.report_speedup(
    work,
    measure.pair(measure.per_call(ours, CALLS), measure.per_call(baseline, CALLS))
  )
end

local counter, plain_counter = sign.signaltech { addr = 58 }, plain.counter
compare("Encode a Signal-Tech number", function(index)
  return counter:encode("show", index % VALUES)
end, function(index)
  return plain_counter(58, index % VALUES)
end)

for _, family in ipairs { "tricolor", "m500" } do
  local board, encode = sign[family] { addr = 1 }, plain[family]
  compare("Encode 40 characters for " .. family, function(index)
    return board:encode("show", texts[index % VALUES])
  end, function(index)
    return encode(texts[index % VALUES])
  end)
end

local board = sign.tricolor()
compare("Build and encode three colours", function(index)
  return board:encode(
    "show",
    sign.message():red(words[index % VALUES]):green(" is open "):yellow("now")
  )
end, function(index)
  return plain.message():red(words[index % VALUES]):green(" is open "):yellow("now"):encode()
end)
