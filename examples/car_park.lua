-- Usage: car_park.lua FOLDER
-- A counter on each level, all on one RS-485 bus. The barrier system keeps each level's free
-- spaces in FOLDER/level1, level2 and level3.
local sign = require "sign"

local folder = assert(arg[1], "name the folder with the counts")

local function free_spaces(level)
  local file, problem = io.open(("%s/level%d"):format(folder, level))
  if not file then
    return nil, problem
  end
  local text = file:read("*a") or ""
  file:close()
  local value, why = sign.read_value(text)
  local count = value and tonumber(value)
  if not count then
    return nil, ("level%d: %s"):format(level, why or "write the count in digits alone, as in 1204")
  end
  -- A barrier that misses a car can count below zero.
  return count <= 0 and "full" or count
end

local levels = {}
for level = 1, 3 do
  local counter = sign.signaltech { port = "/dev/ttyUSB0", addr = level }
  local day = sign.schedule():otherwise("closed"):between("6:00", "23:00", function()
    return free_spaces(level)
  end)
  -- After two minutes without a count, say OPEN rather than an old number.
  local runner = day:on(counter, { poll = 5, stale = 120, fallback = "open" })
  levels[level] = function()
    runner:run()
  end
end

sign.parallel(levels)
