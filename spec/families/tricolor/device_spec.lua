local expect = require "spec.support.expect"
local sign = require "sign"

local message = sign.message
local board = sign.tricolor()

local function shows(notation, value)
  expect.packet("04 07 '001' 0A '01' " .. notation .. " 12", board:encode("show", value))
end

local function sets(notation, ...)
  expect.packet("04 07 '001' " .. notation .. " 12", board:encode(...))
end

describe("tricolor", function()
  it("sends a plain string bare", function()
    shows("'Hello'", "Hello")
    expect.packet("04 07 '987' 0A '01' '23' 12", sign.tricolor({ addr = 987 }):encode("show", 23))
  end)

  it("blanks with a block that holds a space", function()
    shows("09 20 02", "")
    sets("0A '01' 09 20 02", "clear")
  end)

  it("has every effect, and ends every block", function()
    for effect, code in pairs {
      open = "1E",
      wipe = "1F",
      up = "0B",
      down = "0E",
      jump = "09",
      immediate = "09",
      blink = "08",
      double_jump = "0C",
      double_up = "0D",
      double_down = "11",
      double_open = "13",
    } do
      shows(code .. " 'ab' 02", message():frame(effect):text("ab"))
    end
    local mixed = message():text("a"):frame():text("b"):frame("up", { align = "left" }):text("c")
    shows("'a' 09 'b' 02 0B 'c' 03 'd'", mixed:frame("scroll"):text("d"))
  end)

  it("has every code", function()
    shows("17 'r' 05 'g' 06 'y' 06", message():red("r"):green("g"):yellow("y"):color("yellow"))
    shows("'a' 0F 'b' 0F 'c'", message():text("a"):flash("b"):text("c"))
    shows(
      "0F 'a' 05 'b' 'c' 0F",
      message():flash(message():text("a"):flash(message():green("b")):text("c"))
    )
    shows("16 15 7F 1A", message():time():date():glyph(0x7F):freeze())
  end)

  it("pauses for the nearest half second, the longer on a tie", function()
    for seconds, count in pairs { [0] = 0, [0.1] = 1, [0.74] = 1, [0.75] = 2, [2] = 4 } do
      shows("'a'" .. (" 10"):rep(count), message():text("a"):pause(seconds))
    end
  end)

  it("repeats the codes of fields on double lines", function()
    local fields = message():double():text("ab"):time():date():single():time()
    shows("14 'ab'" .. (" 16"):rep(5) .. (" 15"):rep(9) .. " 18 16", fields)
    shows("0C" .. (" 16"):rep(5) .. " 02", message():frame("double_jump"):time())
  end)

  describe("lines", function()
    it("pads and interleaves, and returns to one line", function()
      shows("14 'A1B2C '", message():lines("ABC", 12))
      shows("14 'A1 2' 18 'big'", message():lines("A", "12"):text("big"))
      shows("14 'A1' 18 09 'b' 02", message():lines("A", "1"):frame():text("b"))
      shows("14 'x ' 'A1'", message():double():text("x"):lines("A", "1"))
    end)

    it("keeps each character's colour and flashing", function()
      local two = message():yellow():lines(message():red("AB"), message():text("1"):flash("2"))
      shows("06 14 17 'A' 06 '1' 17 'B' 06 0F '2' 0F 18 'z'", two:text("z"))
      shows("14 17 'A' 05 '1' 17 'B '", message():lines("AB", message():green("1")))
    end)

    it("gives a field the cells of its own line", function()
      shows("14 'a' 16 'b' 16 20 16 20 16 20 16", message():lines("ab", message():time()))
    end)

    it("centres each line of a centred frame, with an odd cell to the right", function()
      local function framed(top, bottom, align)
        return message():frame("up", { align = align }):lines(top, bottom)
      end
      shows("0D 'P l a t fGoor m   4 ' 02", framed("Platform 4", "Go"))
      shows("0D ' aXb c d' 02", framed("X", "abcd"))
      shows("0D 'aXb c ' 03", framed("abc", "X", "left"))
      shows("0D 16 20 16 20 16 'X' 16 20 16 20 02", framed(message():time(), "X"))
      shows("0D 17 'a b' 05 'X' 17 'c ' 02", framed("abc", message():green("X")))
    end)

    it("keeps a line that spaces have placed, and columns", function()
      for bottom, cells in pairs {
        ["  X"] = "a b cXd e ",
        [" X"] = "a b cXd e ",
        ["   X"] = "a b c dXe ",
        ["X    "] = "aXb c d e ",
      } do
        shows("0C '" .. cells .. "' 02", message():frame():lines("abcde", bottom))
      end
      shows("0C 'a1b c d2' 02", message():frame():lines("abc", "1"):lines("d", "2"))
    end)

    it("starts a frame with the lines that follow a pause", function()
      local pages = "<lines>A<bottom>B</lines><pause 1><lines>C<bottom>D</lines>"
      shows("0C 'AB' 10 10 02 0C 'CD' 02", sign.markup(pages))
      shows("0C 'AB' 10 10 02 0C 'CD' 02", sign.markup((pages:gsub("<pause 1>", " %0 "))))
      shows("0D 'AB' 10 10 03 0D 'CD' 03", sign.markup("<up left>" .. pages))
      shows(
        "0C 'AB' 10 02 0C 'c dXe ' 10 02 0C 'FG' 02",
        message():lines("A", "B"):pause(0.5):lines("cde", "X"):pause(0.5):lines("F", "G")
      )
      shows("14 'AB' 10 10 'CD'", sign.markup("<scroll>" .. pages))
      shows("'x' 14 'AB' 10 10 'CD'", sign.markup("x" .. pages))
      shows("14 'ABCD'", message():lines("A", "B"):pause(0):lines("C", "D"))
    end)

    it("uses an effect's double form", function()
      for effect, code in pairs {
        jump = "0C",
        up = "0D",
        down = "11",
        open = "13",
        double_up = "0D",
      } do
        shows(code .. " 'A1' 02", message():frame(effect):lines("A", "1"))
      end
    end)
  end)

  it("answers unsupported for what it lacks", function()
    for part, value in pairs {
      ['"wipe" has no form for two lines'] = message():frame("wipe"):lines("a", "b"),
      ['"blink" has no form for two lines'] = message():frame("blink"):lines("a", "b"),
      ["cannot hold other text"] = message():frame("up"):text("x"):lines("a", "b"),
      ["cannot hold a frame"] = message():lines(message():frame("up"), "b"),
      ["not pause"] = message():lines(message():pause(1), "b"),
      ["not lines"] = message():lines(message():lines("a", "b"), "c"),
      ["cannot be aligned"] = message():frame("scroll", { align = "left" }),
      ['no color "orange"'] = message():orange("x"),
      ['no effect "pac_man"'] = message():frame("pac_man"),
      ['no font "wide"'] = message():font("wide"),
      ["no glyph 128"] = message():glyph(128),
      ["temperature()"] = message():temperature(),
    } do
      expect.failure("unsupported", part, board:encode("show", value))
    end
  end)

  it("limits the length, as the user chooses", function()
    assert.is_string(board:encode("show", ("x"):rep(8000)))
    expect.failure("invalid", "max_length", board:encode("show", ("x"):rep(8001)))
    expect.failure("invalid", "max_length", board:encode("show", message():pause(1e300)))
    assert.is_string(sign.tricolor({ max_length = 16000 }):encode("show", ("x"):rep(16000)))
  end)

  it("sets parameters", function()
    local moment = { year = 2026, month = 12, day = 1, hour = 17, min = 5, sec = 9 }
    sets("1B 45 '170509' 1B 46 '120126'", "set_clock", moment)
    sets("1B 43 '3'", "set_flash_rate", 3)
    sets("1B 48 '0'", "set_speed", 0)
    local event = { month = 12, day = 25, year = 2027, hour = 8, min = 30, message = 2 }
    sets("1B 4D '31 12 25 27 08 30 02'", "set_event", 31, event)
    sets("1B 4D '00 99 99 99 07 00 01'", "set_event", 0, { hour = 7 })
    sets("1B 4D '05 99 99 99 99 00 01'", "clear_event", 5)
  end)

  it("raises on mistakes", function()
    for part, call in pairs {
      ["flash rate must be"] = { "set_flash_rate", 4 },
      ["speed must be"] = { "set_speed", -1 },
      ["slot must be"] = { "clear_event", 32 },
      ["hour must be"] = { "set_event", 0, {} },
      ["from 2000 to 2098"] = { "set_event", 0, { hour = 1, year = 27 } },
      ['did you mean "min"'] = { "set_event", 0, { hour = 1, minute = 5 } },
      ["the time must be"] = { "set_clock", "now" },
    } do
      expect.mistake(part, function()
        board:encode(call[1], call[2], call[3])
      end)
    end
  end)
end)
