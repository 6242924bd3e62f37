local measure = require "spec.bench.measure"
local sign = require "sign"

local board, noon = sign.m500(), os.time { year = 2026, month = 6, day = 1, hour = 12 }

-- Each prepares an input of so many units, and returns the work on it.
local WORK = {
  {
    "text",
    10,
    function(units)
      local text = ("Grüße, 44° … "):rep(units)
      return function()
        return board:encode("show", text)
      end
    end,
  },
  {
    "markup",
    5,
    function(units)
      local markup = ("<wipe><red>SALE <green>today<pause 2>\n"):rep(units)
      return function()
        return sign.markup(markup)
      end
    end,
  },
  {
    "decoding",
    5,
    function(units)
      local bytes = board:encode("show", sign.markup("<wipe><red>SALE <green>today")):rep(units)
      return function()
        return sign.decode("m500", bytes)
      end
    end,
  },
  {
    "`resolve`",
    10,
    function(units)
      local schedule = sign.schedule():otherwise("closed")
      for index = 1, units do
        local date = ("%d-%d"):format(index % 12 + 1, index % 28 + 1)
        schedule:between(
          "8:00",
          "17:00",
          "v" .. index,
          { days = "mon-fri", dates = index > 1 and date or nil }
        )
      end
      return function()
        return (schedule:resolve(noon))
      end
    end,
  },
}

local function allocated(action)
  collectgarbage()
  collectgarbage("stop")
  local before = collectgarbage("count")
  for _ = 1, 100 do
    action()
  end
  local kilobytes = collectgarbage("count") - before
  collectgarbage("restart")
  return kilobytes
end

for _, work in ipairs(WORK) do
  local usual, large = work[3](work[2]), work[3](work[2] * 10)
  local pair = measure.pair(measure.per_call(usual, 3000), measure.per_call(large, 300))
  local memory = allocated(large) / allocated(usual)
  measure.report(
    "Ten times the " .. work[1],
    measure.duration(pair.second),
    measure.duration(pair.first),
    ("%.1f× ±%.0f%% the time, %.1f× the memory (target 12×)"):format(
      pair.ratio,
      pair.spread * 100,
      memory
    ),
    pair.ratio <= 12 and memory <= 12
  )
end
