local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local new_random = require "spec.support.random"
local shell = require "spec.support.shell"
local sign = require "sign"
local weeks = require "spec.support.weeks"

local schedule = sign.schedule

describe("alpha:upload", function()
  local clock, simulator, board

  before_each(function()
    clock, simulator = fake_clock(weeks.MONDAY), sign.simulator("alpha")
    board = sign.alpha { port = simulator, confirm = true }
  end)
  after_each(shell.clean_up)

  it("sends the clock, and a file with its times and days for each window", function()
    local plan = schedule():between("8:10", "24:00", "OPEN", { days = "mon-fri" })
    local commands = {}
    for command in sign.alpha():encode("upload", plan):gmatch("\2(.-)\4") do
      commands[#commands + 1] = command:gsub("\27 b", ">")
    end
    assert.equal(
      "E 0000|E&2|E;061526|E'M|E$|E$AAU0003FF00BAU0007FF00CAU0003FF00"
        .. "|E)A0031|E2A81|AA>|E)B3100|E2B81|AB>OPEN|E)CFD00|E2C91|AC>|E.TUABC",
      table.concat(commands, "|")
    )
  end)

  it("shows what resolve says, all week", function()
    local random = new_random(5)
    for _ = 1, 25 do
      local plan = weeks.random_schedule(random, 1, 10)
      clock.elapsed = 0
      assert(board:show("urgent", { file = 0 })) -- none of this may survive
      assert(board:upload(plan))
      weeks.expect_shown(plan, simulator, clock, 300)
    end
  end)

  it("leaves the device knowing the files", function()
    assert(board:upload(schedule():otherwise("a")))
    expect.failure("invalid", 'file "A" holds 4', board:show("ab"))
    expect.failure("unsupported", "a function", board:upload(schedule():otherwise(print)))
    expect.failure("invalid", 'file "A" holds 4', board:show("ab"))
    assert(board:upload(schedule():otherwise("longer")))
  end)

  it("refuses what the sign cannot hold, and sends nothing", function()
    assert(board:show("kept"))
    local crowded, long = schedule(), schedule():otherwise(("x"):rep(10000))
    for hour = 0, 23 do
      crowded:between(hour .. ":00", hour .. ":30", "x", { days = "mon,wed" })
    end
    local function refuses(code, part, plan)
      expect.failure(code, part, board:upload(plan))
    end
    refuses("unsupported", "a change at 17:45", schedule():between("8:00", "17:45", "x"))
    refuses("unsupported", "dates", schedule():between("8:00", "9:00", "x", { dates = "12-25" }))
    refuses("invalid", "files; the sign has 52", crowded)
    refuses("invalid", "the sign holds about", long:between("8:00", "9:00", ("y"):rep(10000)))
    refuses("invalid", "over 16000", schedule():otherwise(("x"):rep(16001)))
    refuses("invalid", 'no string "a"', schedule():otherwise(sign.markup "<string a>"))
    refuses("invalid", "cannot show", schedule():otherwise("☃"))
    assert.equal("kept", simulator:text())
    expect.mistake("made by sign.schedule", function()
      board:upload("OPEN")
    end)
  end)
end)
