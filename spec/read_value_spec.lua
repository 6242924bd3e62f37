local expect = require "spec.support.expect"
local sign = require "sign"

describe("read_value", function()
  it("gives a number when nothing is lost", function()
    for text, number in pairs {
      ["23"] = 23,
      [" 23 \r\n"] = 23,
      ["\239\187\19123\194\160"] = 23,
      ["0"] = 0,
      ["-3.5"] = -3.5,
      ["1e3"] = 1000,
      ["1.5E+01"] = 15,
      ["25e-2"] = 0.25,
      ["1e20"] = 1e20,
    } do
      assert.equal(number, sign.read_value(text), text)
    end
  end)

  it("gives any other text trimmed", function()
    local texts = "007|1.50|24.0|+441632960000|1,204|0x10|12:34|1.2.3e4|e3|None left|voilà|"
      .. "123456789012345678901|0.30000000000000004|1.00000000000000000001e3|"
    for text in texts:gmatch("([^|]*)|") do
      assert.equal(text, sign.read_value("\t" .. text .. " \r\n"))
    end
  end)

  it("finds no value in blanks, or in a word that stands for none", function()
    local texts = "| \r\n|\239\187\191|nan|NaN\r\n|-nan|inf| null |None|unavailable|UNKNOWN|"
    for text in texts:gmatch("([^|]*)|") do
      expect.failure("invalid", "no value", sign.read_value(text))
      expect.failure("invalid", "no value", sign.read_value(text, sign.m500()))
    end
    expect.failure("invalid", "out of range", sign.read_value("1e999"))
  end)

  it("leaves text as it is for a sign that shows text", function()
    for _, text in ipairs { "1E3", "  Gate 4 ", "23" } do
      assert.equal(text, sign.read_value(text, sign.m500()))
      assert.equal(text, sign.read_value(text, sign.tricolor()))
    end
  end)

  it("keeps the zeros that a display of digits can show", function()
    local counter, timer = sign.signaltech { addr = 1 }, sign.dcdigital()
    for text, digits in pairs { ["0023"] = "0023", ["23 "] = "\0\00023", ["1e3"] = "1000" } do
      assert.equal(digits, counter:encode("show", sign.read_value(text, counter)):sub(7, -3))
    end
    assert.equal("TS21200**", timer:encode("show", sign.read_value("12.00\n", timer)))
    assert.equal("TS0::23**", timer:encode("show", sign.read_value("23 ", timer)))
  end)

  it("drops the NULs around a C string, and a terminal's codes", function()
    assert.equal(23, sign.read_value("23\0"))
    assert.equal(23, sign.read_value("\0\27[2K\27[38;5;2m23\27[0m\0\r\n\0"))
    assert.equal("2\0003", sign.read_value("2\0003\0"))
    local link = "\27]0;title\7\27]8;;file:a\27\\Gate [4]\27]8;;\27\\"
    assert.equal("Gate [4]", sign.read_value(link, sign.m500()))
    expect.failure("invalid", "no value", sign.read_value("nan\0", sign.m500()))
  end)

  it("refuses several lines for a display of digits", function()
    expect.failure("invalid", "several lines", sign.read_value("5\n4", sign.dcdigital()))
    assert.equal("5\n4", sign.read_value("5\n4", sign.m500()))
  end)

  it("gets through long text", function()
    for _, piece in ipairs { " ", "1", "0", "." } do
      local text = "1" .. piece:rep(1000000) .. "x"
      assert.is_true(text == sign.read_value(text .. (" "):rep(1000000)))
    end
  end)

  it("raises on mistakes", function()
    expect.mistake("the text must be a string", function()
      sign.read_value(nil)
    end)
    expect.mistake("must be a device", function()
      sign.read_value("1", "m500")
    end)
  end)
end)
