local expect = require "spec.support.expect"
local shell = require "spec.support.shell"

local function run(hours, example)
  local command = "EXAMPLE_LOG=1 EXAMPLE_HOURS=%d %s spec/support/example_runner.lua examples/%s"
  local log, errors = shell.must(command:format(hours, shell.LUA, example))
  return log:gsub("\t+", " "), errors
end

describe("the example", function()
  after_each(shell.clean_up)

  it("of a car park shows counts, FULL, and OPEN for a level whose count is lost", function()
    local folder = shell.folder()
    shell.write_file(folder .. "/level1", "23\n")
    shell.write_file(folder .. "/level2", "0\n")
    local log, errors = run(2, "car_park.lua " .. folder)
    expect.contains(
      "Mon 05:00:00 3 CLSd\nMon 06:00:00 1 23\nMon 06:00:00 2 FULL\nMon 06:00:00 3 OPEN\n",
      log
    )
    expect.contains("level3: No such file", errors)
  end)

  it("of a car park takes a count below zero for FULL, and guesses at none", function()
    local folder = shell.folder()
    shell.write_file(folder .. "/level1", "\239\187\191024.0\r\n")
    shell.write_file(folder .. "/level2", "-1\n")
    shell.write_file(folder .. "/level3", "1,204\n")
    local log, errors = run(2, "car_park.lua " .. folder)
    expect.contains("Mon 06:00:00 1 24\nMon 06:00:00 2 FULL\nMon 06:00:00 3 OPEN\n", log)
    expect.contains("level3: write the count in digits alone", errors)
  end)

  it("of a shop keeps its hours, and its holidays", function()
    local log = run(140, "shop_hours.lua")
    expect.contains("Mon 05:00:00 1 CLOSED\nMon 08:00:00 1 OPEN\nMon 17:30:00 1 CLOSED\n", log)
    expect.contains(
      "Wed 17:30:00 1 CLOSED\nThu 00:00:00 1 Happy holidays\nSun 00:00:00 1 CLOSED\n",
      log
    )
  end)

  it("of a logo takes turns with a greeting", function()
    expect.contains(
      "Mon 05:00:00 1 [image 0]\nMon 05:00:20 1 Welcome\nMon 05:00:40 1 [image 0]\n",
      (run(1, "logo.lua"))
    )
  end)

  it("of a gym alternates work and rest, and returns to the clock", function()
    local log = run(14, "gym_timer.lua")
    expect.contains("Mon 18:00:00 00:40\nMon 18:00:40 00:20\nMon 18:01:00 00:40\n", log)
    expect.contains("Mon 18:19:40 00:20\nMon 18:20:00 18:20\n", log)
  end)
end)
