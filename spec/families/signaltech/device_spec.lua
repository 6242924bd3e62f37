local expect = require "spec.support.expect"
local sign = require "sign"

local function encode(options, ...)
  return sign.signaltech(options):encode(...)
end

local function digits(value, options)
  return assert(encode(options or { addr = 1 }, "show", value)):sub(7, -3)
end

describe("signaltech", function()
  it("gives the document's worked examples", function()
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", encode({ addr = 58 }, "show", " 23"))
    expect.packet("16 16 02 19 06 01 4F 4F 32 33 1F 03", encode({ addr = 25 }, "show", "OO23"))
    expect.packet("16 16 02 0A 03 01 30 30 30 30 08 03", encode({ addr = 10 }, "status", "closed"))
  end)

  it("fills FULL with zeros, and decodes the third example's own filler", function()
    expect.packet("16 16 02 01 01 01 30 30 30 30 01 03", encode({ addr = 1 }, "status", "full"))
    assert.same(
      { { addr = 1, command = "full", ack = true, checksum = 1 } },
      sign.decode("signaltech", expect.bytes "16 16 02 01 01 01 30 31 32 33 01 03")
    )
  end)

  it("sends open and blank", function()
    expect.packet("16 16 02 07 02 01 '0000' 04 03", encode({ addr = 7 }, "status", "open"))
    expect.packet("16 16 02 07 04 01 '0000' 02 03", encode({ addr = 7 }, "clear"))
  end)

  it("takes the status words in show, in any case", function()
    for word, mode in pairs {
      FULL = 1,
      full = 1,
      Open = 2,
      closed = 3,
      CLSD = 3,
      [" CLSd\n"] = 3,
    } do
      assert.equal(mode, encode({ addr = 1 }, "show", word):byte(5), word)
    end
  end)

  it("shows a number the same however it is given", function()
    for _, value in ipairs { 23, 23.0, "23", "23\n", "23\r\n", "  23", "      23", "２３" } do
      assert.equal("\0\00023", digits(value))
    end
    assert.equal("0023", digits("0023"))
    assert.equal("\0\0\0000", digits(-0.0))
    assert.equal("23\0\0", digits("23  "))
    assert.equal("\0\0\0\0", digits(""))
  end)

  it("shows text that does not fit as the number that it spells", function()
    for text, shown in pairs {
      ["24.0"] = "\0\00024",
      ["+24"] = "\0\00024",
      ["000024"] = "\0\00024",
      ["1204 "] = "1204",
      ["1.5e+01"] = "\0\00015",
      ["1e+03"] = "1000",
      ["12000e-1"] = "1200",
      ["-0.0"] = "\0\0\0000",
      ["1E3"] = "\0001E3",
    } do
      assert.equal(shown, digits(text), text)
    end
    assert.equal("9999999999999999", digits("9999999999999999.0", { addr = 1, digits = 16 }))
  end)

  it("sends a letter in the case that the display has", function()
    local wide = { addr = 1, digits = 10 }
    assert.equal("AbCcdeEFHL", digits("AbCcdeEFHL", wide))
    assert.equal("\0\0uUPnNoOr", digits("uUPnNoOr", wide))
    assert.equal("\0\0AbdFHLPr", digits("aBDfhlpR", wide))
  end)

  it("follows digits, ack and blank", function()
    local options = { addr = 255, digits = 5, ack = false, blank = 0x20 }
    expect.packet("16 16 02 FF 06 00 '  1 2' DA 03", encode(options, "show", "1 2"))
  end)

  it("refuses what it cannot show", function()
    local options = { addr = 1 }
    expect.failure("invalid", "needs 5 digits", encode(options, "show", 12345))
    expect.failure("invalid", "needs 5 digits", encode(options, "show", "+12345.0"))
    expect.failure("invalid", "needs 21 digits", encode(options, "show", 1e20))
    expect.failure("invalid", '"-": the display has no minus', encode(options, "show", -1))
    for _, value in ipairs { 1.5, "23.7", "+23.7", "5e-1", "24.0000000000000000001" } do
      expect.failure("invalid", "round the value", encode(options, "show", value))
    end
    expect.failure("invalid", "a whole number without it", encode(options, "show", "1,204"))
    expect.failure("invalid", '"X" at position 2', encode(options, "show", "1X"))
    expect.failure("invalid", "U+0012 at position 2", encode(options, "show", "a\18b"))
    expect.failure("invalid", "NaN", encode(options, "show", 0 / 0))
    expect.failure("unsupported", "not messages", encode(options, "show", sign.message()))
  end)

  it("raises on mistakes", function()
    expect.mistake("needs the option addr", function()
      sign.signaltech {}
    end)
    for part, options in pairs {
      ["from 0 to 255, not 256"] = { addr = 256 },
      ['not "58"'] = { addr = "58" },
      ["digits must be"] = { addr = 1, digits = 0 },
      ["0x00 or 0x20"] = { addr = 1, blank = 1 },
      ["ack must be true or false"] = { addr = 1, ack = 0 },
    } do
      expect.mistake(part, function()
        sign.signaltech(options)
      end)
    end
    expect.mistake('did you mean "full"', function()
      encode({ addr = 1 }, "status", "ful")
    end)
  end)
end)
