local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local new_random = require "spec.support.random"
local shell = require "spec.support.shell"
local sign = require "sign"
local weeks = require "spec.support.weeks"

local MONDAY = weeks.MONDAY

local schedule = sign.schedule
local board = sign.m500 { addr = false, effect = false }

local function shop()
  return schedule()
    :between("8:00", "18:00", "OPEN", { days = "mon-fri" })
    :between("9:00", "16:00", "OPEN", { days = "sat" })
    :between("11:00", "15:00", "SUNDAY", { days = "sun" })
    :otherwise("CLOSED")
end

local function hourly(count)
  local result = schedule()
  for hour = 1, count do
    result:between(hour .. ":00", hour .. ":30", "at " .. hour)
  end
  return result
end

-- The files and the active entries in an upload.
local function counts(plan)
  local found = { file = 0, schedule = 0, clock = 0 }
  for _, section in ipairs(sign.decode("m500", assert(board:encode("upload", plan)))[1].sections) do
    found[section.type] = found[section.type] + (section.days == "" and 0 or 1)
  end
  return { found.file, found.schedule }
end

describe("m500:upload", function()
  local clock, simulator, device

  before_each(function()
    clock, simulator = fake_clock(MONDAY), sign.simulator("m500")
    device = sign.m500 { port = simulator, gap = 0 }
  end)
  after_each(shell.clean_up)

  local function runs_for_a_week(plan)
    clock.elapsed = 0
    assert(device:upload(hourly(10))) -- none of this may survive
    assert(device:upload(plan))
    weeks.expect_shown(plan, simulator, clock, 60)
  end

  it("sends the clock, the files and all ten entries", function()
    local plan = schedule():between("22:00", "2:00", "BAR", { days = "fri,sat" })
    expect.packet(
      "00 FF FF 00 08 01 00 '260615000000' FF 01 '01' 'BAR' FF FF 01 '02' 20 FF FF"
        .. " 02 '0' 1E '0000' '2359' '02' FF 02 '1' 20 '0000' '2159' '02' FF"
        .. " 02 '2' 60 '2200' '2359' '01' FF 02 '3' 41 '0000' '0159' '01' FF"
        .. " 02 '4' 40 '0200' '2159' '02' FF 02 '5' 01 '0200' '2359' '02' FF"
        .. " 02 '6' 00 '0000' '2359' '01' FF 02 '7' 00 '0000' '2359' '01' FF"
        .. " 02 '8' 00 '0000' '2359' '01' FF 02 '9' 00 '0000' '2359' '01' FF 00",
      board:encode("upload", plan)
    )
  end)

  it("covers every minute with entries, unless they do not fit", function()
    assert.same({ 3, 9 }, counts(shop()))
    assert.same({ 6, 10 }, counts(hourly(4):between("23:00", "24:00", "late")))
    assert.same({ 6, 5 }, counts(hourly(5)))
  end)

  it("takes values with equal bytes as one", function()
    local plan = schedule():between("8:00", "9:00", 23):between("9:00", "10:00", "23")
    assert.same({ 1, 1 }, counts(plan:otherwise(sign.message():text("23"))))
  end)

  for name, plan in pairs {
    ["shop hours"] = shop(),
    ["an empty schedule"] = schedule(),
    ["ten entries with blanks between"] = hourly(10),
    ["hours that leave no entry for `otherwise`"] = shop():between(
      "12:00",
      "13:00",
      "LUNCH",
      { days = "mon-thu", priority = 1 }
    ),
    ["a night that passes the end of the week"] = schedule():between(
      "23:59",
      "0:01",
      "late",
      { days = "sat" }
    ),
    ["`at` and nesting"] = schedule():at("6:00", "week", { days = "mon" }):at(
      "18:00",
      schedule():between("10:00", "12:00", "brunch"),
      { days = "fri" }
    ),
  } do
    it("shows what resolve gives for " .. name, function()
      runs_for_a_week(plan)
    end)
  end

  it("shows what resolve gives for seeded schedules", function()
    local random, fitted = new_random(500), 0
    for _ = 1, 16 do
      local plan = weeks.random_schedule(random, 1, 1)
      local bytes, message, code = board:encode("upload", plan)
      if bytes then
        fitted = fitted + 1
        runs_for_a_week(plan)
      else
        expect.failure("invalid", "entries; the sign has 10", bytes, message, code)
      end
    end
    assert.is_true(fitted >= 10)
  end)

  it("refuses what the sign cannot hold, and sends nothing", function()
    local sent = 0
    local watched = sign.m500 {
      port = simulator,
      trace = function()
        sent = sent + 1
      end,
    }
    local long = ("x"):rep(4000)
    for _, case in ipairs {
      { "unsupported", "a function", schedule():otherwise(schedule():at("8:00", error)) },
      { "unsupported", "dates", schedule():between("8:00", "9:00", "x", { dates = "12-25" }) },
      { "unsupported", "a rotation", schedule():rotate({ "a", "b" }, 60) },
      { "unsupported", "whole minutes", schedule():at("8:00:30", "x") },
      { "unsupported", "whole minutes", schedule():between("8:00", "9:00:01", "x") },
      { "invalid", "needs 11 entries; the sign has 10", hourly(11) },
      { "invalid", "8001 characters", schedule():at("8:00", long):at("9:00", long .. "y") },
      { "invalid", "UTF-8", schedule():otherwise("\255") },
    } do
      expect.failure(case[1], case[2], watched:upload(case[3]))
    end
    assert.equal(0, sent)
  end)

  it("raises on a mistake", function()
    for part, arguments in pairs {
      ["made by sign.schedule"] = { "OPEN" },
      ["a string, a number or a message"] = { schedule():otherwise { clock = true } },
      ["takes no options"] = { shop(), { erase = true } },
    } do
      expect.mistake(part, function()
        device:upload(arguments[1], arguments[2])
      end)
    end
  end)
end)
