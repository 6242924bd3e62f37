local expect = require "spec.support.expect"
local sign = require "sign"

local board = sign.m500 { addr = false }

describe("times of day", function()
  it("are read as people type them", function()
    for text, digits in pairs {
      ["8:00"] = "080000",
      ["08:00:30"] = "080030",
      ["8pm"] = "200000",
      ["8:30 PM"] = "203000",
      ["8:30\226\128\175p.m."] = "203000",
      [" 17.45 "] = "174500",
      ["12:15am"] = "001500",
      ["12 pm"] = "120000",
      ["Noon"] = "120000",
    } do
      assert.equal(digits, board:encode("set_on_time", text):sub(6, 11), text)
    end
  end)

  it("raise when they are wrong or unclear", function()
    for _, text in ipairs { "8", "24:01", "8:60", "8:5", "13pm", "0am", "", "8:00 x", 800 } do
      expect.mistake("time of day", function()
        board:encode("set_on_time", text)
      end)
    end
  end)
end)

describe("days", function()
  local function mask(days)
    return board:encode("set_schedule", 0, { days = days, files = 1 }):byte(7)
  end

  it("are read as people type them", function()
    for days, bits in pairs {
      ["mon-fri"] = 0x3E,
      ["Mon – Fri"] = 0x3E,
      ["weekdays"] = 0x3E,
      ["Sat,Sun"] = 0x41,
      ["weekends"] = 0x41,
      ["fri-mon"] = 0x63,
      ["tues, Thursdays"] = 0x14,
      [{ "monday", "tue" }] = 0x06,
    } do
      assert.equal(bits, mask(days))
    end
  end)

  it("raise when they are wrong", function()
    for _, days in ipairs { "mondy", "mon-", "", "t", {}, 1, { "mon", 2 } } do
      expect.mistake("day", function()
        mask(days)
      end)
    end
  end)
end)

describe("moments", function()
  it("may be a number or a table, which stays as it was", function()
    local date = { year = 2026, month = 1, day = 32 }
    local expected =
      board:encode("set_clock", os.time { year = 2026, month = 2, day = 1, hour = 12 })
    assert.equal(expected, board:encode("set_clock", date))
    assert.same({ year = 2026, month = 1, day = 32 }, date)
  end)

  it("raise when a field is missing", function()
    expect.mistake("year must be", function()
      board:encode("set_clock", { hour = 8 })
    end)
  end)
end)
