local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local sign = require "sign"

local function at(text)
  local year, month, day, hour, min, sec = text:match("(%d+)-(%d+)-(%d+) (%d+):(%d+):?(%d*)")
  return os.time {
    year = year,
    month = month,
    day = day,
    hour = hour,
    min = min,
    sec = tonumber(sec) or 0,
  }
end

-- Each step is a moment, the value then, and the next change.
local function resolves(schedule, steps)
  for _, step in ipairs(steps) do
    local value, change = schedule:resolve(at(step[1]))
    assert.same(
      { step[1], step[2], step[3] },
      { step[1], value, change and os.date("%Y-%m-%d %H:%M", change) }
    )
  end
end

describe("resolve", function()
  it("is right at window edges, and over a weekend", function()
    resolves(
      sign.schedule():between("8:00", "17:30", "OPEN", { days = "mon-fri" }):otherwise("CLOSED"),
      {
        { "2026-12-21 07:59:59", "CLOSED", "2026-12-21 08:00" },
        { "2026-12-21 08:00", "OPEN", "2026-12-21 17:30" },
        { "2026-12-21 17:29:59", "OPEN", "2026-12-21 17:30" },
        { "2026-12-25 17:30", "CLOSED", "2026-12-28 08:00" },
      }
    )
  end)

  it("gives a window that passes midnight to the day on which it starts", function()
    resolves(sign.schedule():between("10pm", "2am", "party", { dates = "12-31" }), {
      { "2026-12-31 01:00", nil, "2026-12-31 22:00" },
      { "2027-01-01 01:59", "party", "2027-01-01 02:00" },
      { "2027-01-01 02:00", nil, "2027-12-31 22:00" },
    })
  end)

  it("takes the highest priority, and the later entry on a tie", function()
    local schedule = sign.schedule():between("9:00", "10:00", "top", { priority = 1 })
    resolves(schedule:between("8:00", "12:00", "first"):between("8:30", "11:00", "later"), {
      { "2026-06-01 08:00", "first", "2026-06-01 08:30" },
      { "2026-06-01 08:30", "later", "2026-06-01 09:00" },
      { "2026-06-01 09:30", "top", "2026-06-01 10:00" },
      { "2026-06-01 10:00", "later", "2026-06-01 11:00" },
    })
  end)

  it("knows ranges over New Year, lists, and 29 February", function()
    local dates = { "12-30..01-02", "2027-01-03" }
    resolves(sign.schedule():between("0:00", "24:00", "away", { dates = dates }), {
      { "2026-12-30 00:00", "away", "2027-01-04 00:00" },
      { "2027-12-31 12:00", "away", "2028-01-03 00:00" },
    })
    resolves(sign.schedule():between("0:00", "24:00", "leap", { dates = "02-29", days = "mon" }), {
      { "2026-03-01 00:00", nil, "2044-02-29 00:00" },
    })
  end)

  it("holds an `at` until the next, wherever no window applies", function()
    local schedule =
      sign.schedule():at("6:00", "week", { days = "mon" }):at("18:00", "end", { days = "fri" })
    resolves(schedule:between("12:00", "13:00", "lunch", { days = "sun" }):otherwise("never"), {
      { "2026-12-24 09:00", "week", "2026-12-25 18:00" },
      { "2026-12-26 09:00", "end", "2026-12-27 12:00" },
      { "2026-12-27 13:00", "end", "2026-12-28 06:00" },
    })
  end)

  it("rotates, from the start of the window that the rotation is in", function()
    local rounds = sign.schedule():rotate({ "work", "work", "rest" }, 420)
    resolves(sign.schedule():between("18:05", "19:00", rounds), {
      { "2026-06-01 18:05", "work", "2026-06-01 18:19" },
      { "2026-06-01 18:19", "rest", "2026-06-01 18:26" },
      { "2026-06-01 18:59", "work", "2026-06-01 19:00" },
    })
  end)

  it("gives each turn its own length", function()
    local rounds = sign.schedule():rotate({ "work", "rest", "rest" }, { 600, 60, 120 })
    resolves(sign.schedule():between("18:05", "19:00", rounds), {
      { "2026-06-01 18:14:59", "work", "2026-06-01 18:15" },
      { "2026-06-01 18:15", "rest", "2026-06-01 18:18" },
      { "2026-06-01 18:17", "rest", "2026-06-01 18:18" },
      { "2026-06-01 18:18", "work", "2026-06-01 18:28" },
    })
  end)

  it("says never when no different value will come", function()
    for _, schedule in ipairs {
      sign.schedule():otherwise("A"),
      sign.schedule():rotate({ "A", "A" }, 1),
      sign.schedule():between("8:00", "9:00", "A", { dates = "01-01" }):at("7:00", "A"),
      sign.schedule():between("8:00", "9:00", "B", { dates = "2020-01-01" }):otherwise("A"),
    } do
      resolves(schedule, { { "2026-06-01 08:30", "A", nil } })
    end
    resolves(sign.schedule(), { { "2026-06-01 08:30", nil, nil } })
  end)

  it("passes over the turns of a message that rotates alone", function()
    local message = sign.markup("Hi")
    local schedule =
      sign.schedule():rotate({ message }, 1):between("0:00", "1:00", "x", { dates = "02-29" })
    resolves(schedule, { { "2026-06-01 08:30", message, "2028-02-29 00:00" } })
  end)

  -- Turn by turn, each of these would take from minutes to hours.
  for shape, case in pairs {
    ["nested schedules"] = { "rotate({ leap(), leap(), 'x' }, 1)", "2028-02-29 00:00:00" },
    ["rotations in a slower one"] = {
      "rotate({ S():rotate({ leap(), 'x' }, 1), S():rotate({ 'x', leap() }, 7) }, 366 * 86400)",
      "2028-02-29 00:00:00",
    },
    ["a rotation that is cut before its other value"] = {
      "rotate({ leap(), S():rotate({ 'x', 'unseen' }, 5) }, 1)",
      "2028-02-29 00:00:00",
    },
    ["rotations fourteen deep"] = { "otherwise(nest(14))", "2028-02-29 00:00:00" },
    ["a thousand `at`s of one value"] = { "otherwise(crowd('at'))", "2028-02-29 00:00:00" },
    ["a thousand windows of one value"] = { "otherwise(crowd('between'))", "2028-02-29 00:00:00" },
    ["schedules that never change"] = { "rotate({ leap('x'), leap('x') }, 1)", "never" },
  } do
    it("passes over the turns of " .. shape, function()
      local script = [[
        local S, unpack = sign.schedule, table.unpack or unpack
        local function leap(value)
          return S():between("0:00", "1:00", value or "y", { dates = "02-29" }):otherwise("x")
        end
        local function nest(depth)
          local inner = depth > 1 and nest(depth - 1) or leap()
          return S():rotate({ inner, inner, inner }, 3 ^ depth)
        end
        local function crowd(method)
          local schedule = leap()
          for minute = 100, 1099 do
            local time = os.date("!%%H:%%M", minute * 60)
            schedule[method](schedule, time, unpack(method == "at" and { "x" } or { "23:00", "x" }))
          end
          return schedule
        end
        local value, change = S():%s:resolve { year = 2026, month = 6, day = 1 }
        io.write(value, " ", change and os.date("%%Y-%%m-%%d %%H:%%M:%%S", change) or "never")]]
      local command = "TZ=UTC " .. shell.lua(script:format(case[1]))
      assert.equal("x " .. case[2], (shell.must(command, 30)))
    end)
  end

  it("waits for a turn and a weekday to meet", function()
    local sunday = sign.schedule():between("9:00", "10:00", "y", { days = "sun" }):otherwise("x")
    resolves(sign.schedule():rotate({ sunday, "x", "x", "x", "x" }, 86400), {
      { "2026-06-01 08:00", "x", "2026-06-21 09:00" },
    })
  end)

  it("finds the first second with another value, in seeded nests of rotations", function()
    local random = require "spec.support.random"(20261221)
    local function nest(depth)
      if depth == 0 or random(1, 5) == 1 then
        return random(1, 8) == 1 and "y" or "x"
      end
      local schedule, values, lengths = sign.schedule(), {}, {}
      for index = 1, random(1, 3) do
        values[index], lengths[index] = nest(depth - 1), random(1, 4 * depth)
      end
      if random(1, 2) == 1 then
        local from, to = ("8:00:%02d"):format(random(0, 59)), ("8:01:%02d"):format(random(0, 59))
        schedule:between(from, to, nest(depth - 1))
      end
      return random(1, 5) == 1 and schedule:otherwise(values[1])
        or schedule:rotate(values, random(1, 2) == 1 and lengths or lengths[1])
    end
    local first, changes = at("2026-06-01 08:00"), 0
    for _ = 1, 60 do
      local schedule, last = sign.schedule():between("7:59", "8:03", nest(3)), first + 180
      local later, change = nil, nil
      for t = last - 1, first, -1 do
        local value, next_change = schedule:resolve(t)
        if value ~= later then
          later, change, changes = value, t + 1, changes + 1
        end
        assert.equal(change, next_change)
      end
    end
    assert.is_true(changes > 500)
  end)

  it("gives a function as it is, without calling it", function()
    assert.equal(error, (sign.schedule():otherwise(error):resolve()))
  end)

  it("starts a skipped time at the clock change, and applies a repeated one twice", function()
    local script = [[
      local schedule = sign.schedule():between("2:30", "2:45", "short")
      schedule:between("2:50", "4:00", "long")
      for _, t in ipairs { 1774742400, 1792886400 } do -- 00:00 UTC on both of 2026's Sundays
        for _ = 1, t < 1790000000 and 2 or 7 do
          t = select(2, schedule:resolve(t))
          io.write(os.date("!%H:%M ", t), tostring((schedule:resolve(t))), ", ")
        end
      end]]
    assert.equal(
      "01:00 long, 02:00 nil, "
        .. "00:30 short, 00:45 nil, 00:50 long, 01:00 nil, 01:30 short, 01:45 nil, 01:50 long, ",
      (shell.must("TZ=Europe/Berlin " .. shell.lua(script)))
    )
  end)

  for _, zone in ipairs { "America/New_York", "Europe/Berlin", "Australia/Lord_Howe" } do
    it("agrees with a minute-by-minute reference in " .. zone, function()
      local output =
        shell.must(("TZ=%s %s spec/support/resolve_reference.lua"):format(zone, shell.LUA))
      assert.matches("^2 clock changes, %d%d%d+ changes of value\n$", output)
    end)
  end
end)

describe("building a schedule", function()
  it("raises on a mistake", function()
    local schedule = sign.schedule()
    for part, call in pairs {
      ['not "25:00"'] = { "between", "8:00", "25:00", "x" },
      ["cannot end where it starts"] = { "between", "8:00", "8am", "x" },
      ["nothing can start"] = { "at", "24:00", "x" },
      ['did you mean "monday"'] = { "at", "8:00", "x", { days = "mondai" } },
      ['unknown option "dates"'] = { "at", "8:00", "x", { dates = "12-25" } },
      ['no date "02-30"'] = { "between", "8:00", "9:00", "x", { dates = "02-30" } },
      ['no date "2027-02-29"'] = { "between", "8:00", "9:00", "x", { dates = "2027-02-29" } },
      ["month comes before the day"] = { "between", "8:00", "9:00", "x", { dates = "25-12" } },
      ["a date such as"] = { "between", "8:00", "9:00", "x", { dates = "12/25" } },
      ["both sides"] = { "between", "8:00", "9:00", "x", { dates = "2026-12-24..12-26" } },
      ["ends before"] = { "between", "8:00", "9:00", "x", { dates = "2026-12-24..2026-01-01" } },
      ["priority must be"] = { "between", "8:00", "9:00", "x", { priority = "high" } },
      ["not nil"] = { "between", "8:00", "9:00" },
      ["list of values"] = { "rotate", {}, 5 },
      ["seconds must be"] = { "rotate", { "x" }, 0 },
      ["2, one for each value, not 1"] = { "rotate", { "x", "y" }, { 5 } },
      ["whole number from 1 to 31622400, not 0"] = { "rotate", { "x", "y" }, { 5, 0 } },
      ["cannot hold itself"] = { "otherwise", sign.schedule():otherwise(schedule) },
    } do
      expect.mistake(part, function()
        schedule[call[1]](schedule, call[2], call[3], call[4], call[5])
      end)
    end
    assert.same({}, { schedule:resolve() })
  end)

  it("raises the message of bad markup", function()
    expect.mistake("bad markup at column 1", function()
      sign.schedule():between("8:00", "9:00", sign.markup("<rde>"))
    end)
    expect.mistake("bad markup at column 1", function()
      sign.schedule():rotate({ "a", sign.markup("<rde>") }, 5)
    end)
  end)

  it("limits nesting", function()
    local schedule = sign.schedule():otherwise("x")
    for _ = 2, 16 do
      schedule = sign.schedule():otherwise(schedule)
    end
    assert.equal("x", (schedule:resolve()))
    expect.mistake("16 deep", function()
      sign.schedule():between("8:00", "9:00", schedule)
    end)
  end)

  it("limits nesting that grows from the outside in, before anything is shown", function()
    local inner = sign.schedule()
    local outer = sign.schedule():between("8:00", "9:00", inner, { dates = "2020-01-01" })
    for _ = 3, 17 do
      local deeper = sign.schedule()
      inner:otherwise(deeper)
      inner = deeper
    end
    expect.mistake("16 deep", function()
      outer:resolve()
    end)
    expect.mistake("16 deep", function()
      outer:on(sign.tricolor { port = sign.simulator("tricolor") })
    end)
  end)
end)
