local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local shell = require "spec.support.shell"
local sign = require "sign"

local function at(hour, min, sec)
  return { year = 2026, month = 3, day = 4, hour = hour, min = min, sec = sec }
end

local function recorder(options)
  local sent = {}
  options.port = {
    write = function(_, bytes)
      sent[#sent + 1] = bytes
      return true
    end,
  }
  return sign.dcdigital(options), sent
end

describe("dcdigital", function()
  local all = sign.dcdigital()
  after_each(shell.clean_up)

  it("gives the document's worked examples", function()
    local function on(group, channel, ...)
      return sign.dcdigital({ group = group, channel = channel }):encode(...)
    end
    local twelve = sign.dcdigital { group = "A", channel = "B", hours = 12 }
    assert.equal("TC01234AB", twelve:encode("set_clock", at(12, 34)))
    assert.equal("TC20800**", all:encode("set_clock", at(8, 0)))
    assert.equal("TU10000BA", on("B", "A", "countup"))
    assert.equal("TU2xxxx**", all:encode("pause", "up"))
    assert.equal("TD01234A*", on("A", nil, "countdown", "12:34", { hold = true }))
    assert.equal("TD18000*A", on(nil, "A", "countdown", 4800))
    assert.equal("TS01234AA", on("A", "A", "show", 1234))
    assert.equal("TS2:500AA", on("A", "A", "show", "5.00"))
  end)

  it("aligns numbers right, around the colon or the point", function()
    for value, packet in pairs {
      [23] = "TS0::23**",
      ["23\n"] = "TS0::23**",
      ["1 2"] = "TS0:1:2**",
      ["12:34"] = "TS11234**",
      ["1:05"] = "TS1:105**",
      [1.5] = "TS2:150**",
      [0.25] = "TS2:025**",
      [""] = "TS0::::**",
    } do
      assert.equal(packet, all:encode("show", value))
    end
    assert.equal("TS0::::**", all:encode("clear"))
  end)

  it("shows text that does not fit as the number that it spells", function()
    for text, packet in pairs {
      ["41.60000"] = "TS24160**",
      ["123.0"] = "TS0:123**",
      ["+.050"] = "TS2:005**",
      ["5e-2"] = "TS2:005**",
      ["1e3"] = "TS01000**",
      ["12.0"] = "TS21200**",
    } do
      assert.equal(packet, all:encode("show", text))
    end
    expect.failure("invalid", "round the value to 2 decimals", all:encode("show", "41.666"))
    expect.failure("invalid", "round the value to a whole number", all:encode("show", "123.40"))
    expect.failure("invalid", "write a point", all:encode("show", "41,6"))
    expect.failure("invalid", "no minus", all:encode("show", "-3.5"))
  end)

  it("refuses what does not fit", function()
    for _, value in ipairs {
      12345,
      -1,
      123.4,
      1.234,
      "1:2",
      "123:45",
      "1.2.3",
      "1,5",
      "AB",
      "a\18b",
    } do
      expect.failure("invalid", "dcdigital", all:encode("show", value))
    end
  end)

  it("sets the clock to the nearest minute", function()
    assert.equal("TC20959**", all:encode("set_clock", at(9, 59, 29)))
    assert.equal("TC21000**", all:encode("set_clock", at(9, 59, 30)))
    assert.equal("TC20000**", all:encode("set_clock", os.time(at(23, 59, 45))))
  end)

  it("knows AM from PM at both twelves", function()
    local twelve = sign.dcdigital { hours = 12 }
    for hour, packet in pairs { [0] = "TC112", [1] = "TC101", [12] = "TC012", [23] = "TC011" } do
      assert.equal(packet .. "05**", twelve:encode("set_clock", at(hour, 5)))
    end
  end)

  it("waits for the minute when asked to be exact", function()
    local clock = fake_clock(os.time(at(9, 15, 10)))
    local display, sent = recorder {}
    assert.is_true(display:set_clock(nil, { exact = true }))
    assert.same({ "TC20916**" }, sent)
    assert.near(50, clock.elapsed, 0.01)
  end)

  it("takes durations to each timer's limit", function()
    for duration, digits in pairs {
      [0] = "0000",
      [5999] = "9959",
      [6000] = "9960",
      [6039] = "9999",
    } do
      assert.equal("TD1" .. digits .. "**", all:encode("countdown", duration))
    end
    assert.equal("TD10090**", all:encode("countdown", "0:90"))
    assert.equal("TD10130**", all:encode("countdown", "90"))
    assert.equal("TU05959**", all:encode("countup", 3599, { hold = true }))
    expect.failure("invalid", "6039 seconds", all:encode("countdown", 6040))
    expect.failure("invalid", "59:59", all:encode("countup", 3600))
    expect.failure("invalid", "59:59", all:encode("countup", "00:60"))
    for _, duration in ipairs { -1, "soon", "1:5", "", "1h30" } do
      expect.failure("invalid", "MM:SS", all:encode("countdown", duration))
    end
    for _, duration in ipairs { 1.5, "250ms", "1:00.5" } do
      expect.failure("invalid", "whole seconds", all:encode("countdown", duration))
    end
    for _, duration in ipairs { "2h", "100:00", 1e300, "99999999999:00" } do
      expect.failure("invalid", "6039 seconds", all:encode("countdown", duration))
    end
  end)

  it("reads durations as people type them", function()
    for duration, digits in pairs {
      ["1:30:00"] = "9000",
      ["99:99"] = "9999",
      ["90s"] = "0130",
      ["90.0 "] = "0130",
      ["5m"] = "0500",
      ["1m30s"] = "0130",
      ["5 min"] = "0500",
    } do
      assert.equal("TD1" .. digits .. "**", all:encode("countdown", duration))
    end
    assert.equal("TU10130**", all:encode("countup", "1.5 minutes"))
  end)

  it("pauses and resumes the timer that it set last", function()
    local display, sent = recorder { gap = 0 }
    expect.mistake("has set no timer", function()
      display:pause()
    end)
    display:countdown(10)
    display:encode("countup")
    display:pause()
    display:countup()
    display:resume()
    display:resume("down")
    assert.equal("TD10010** TD2xxxx** TU10000** TU3xxxx** TD3xxxx**", table.concat(sent, " "))
  end)

  it("raises on mistakes", function()
    expect.mistake("group must be a letter", function()
      sign.dcdigital { group = "AB" }
    end)
    expect.mistake("hours must be 12 or 24", function()
      sign.dcdigital { hours = 13 }
    end)
    expect.mistake('did you mean "hold"', function()
      all:countdown(10, { hodl = true })
    end)
    expect.mistake("duration must be a string or a number, not nil", function()
      all:countdown()
    end)
  end)
end)
