local expect = require "spec.support.expect"
local sign = require "sign"

local message = sign.message
local board = sign.m500 { addr = false, effect = false }

local function shows(notation, value)
  expect.packet("00 FF FF 00 01 '01' " .. notation .. " FF FF 00", board:encode("show", value))
end

local function sets(notation, ...)
  expect.packet("00 FF FF 00 " .. notation .. " 00", board:encode(...))
end

-- The documents list each group of names in the order of their codes.
local function names_run_from(first, method, names)
  local code = first
  for name in names:gmatch("%S+") do
    local built = message()
    shows(("EF %02X"):format(code), built[method](built, tonumber(name) or name))
    code = code + 1
  end
end

describe("m500", function()
  it("addresses all signs, one, a list, or none", function()
    local all = {}
    for address = 0, 127 do
      all[#all + 1] = ("%02X"):format(address)
    end
    local file = " 01 '01' 02 'Hi' FF FF 00"
    for list, addr in pairs { [table.concat(all)] = "all", ["05"] = 5, ["7F 00"] = { 127, 0 } } do
      expect.packet(
        "00 FF FF 00 0B " .. list .. " FF" .. file,
        sign.m500({ addr = addr }):encode("show", "Hi")
      )
    end
    assert.equal(sign.m500({ addr = "all" }):encode("clear"), sign.m500():encode("clear"))
    expect.packet("00 FF FF 00" .. file, sign.m500({ addr = false }):encode("show", "Hi"))
  end)

  it("writes the file that is named, and erases only when told", function()
    for _, key in ipairs { "slot", "file" } do
      expect.packet(
        "00 FF FF 01 01 '99' 'x' FF FF 00",
        board:encode("show", "x", { [key] = 99, erase = true })
      )
    end
    sets("01 '01' 20 FF FF", "clear")
  end)

  it("never lets an empty frame end the file", function()
    shows("20", "")
    shows("20", message())
    shows("'a' FF 20 FF 'b'", message():text("a"):frame():frame():text("b"))
  end)

  it("has every effect", function()
    local code = 1
    for name in
      ([[cyclic immediate open_from_right open_from_left open_from_center open_to_center
      cover_from_center cover_from_right cover_from_left cover_to_center scroll_up scroll_down
      interlace_to_center interlace_cover cover_up cover_down scan_line explode pac_man
      fall_and_stack shoot flash random slide_in auto]]):gmatch("%S+")
    do
      shows(("%02X 'x'"):format(code), message():frame(name):text("x"))
      code = code + 1
    end
    for name, byte in pairs {
      scroll = "03",
      jump = "02",
      up = "0B",
      down = "0C",
      open = "05",
      wipe = "09",
    } do
      shows(byte .. " 'x'", message():frame(name):text("x"))
    end
  end)

  it("has every colour, font, symbol, cartoon, graphic, image, speed and sound", function()
    names_run_from(
      0xB0,
      "color",
      [[red bright_red orange bright_orange yellow bright_yellow green
      bright_green rainbow bright_rainbow vertical_mix sawtooth_mix green_on_red red_on_green
      orange_on_red yellow_on_green]]
    )
    names_run_from(0xA0, "font", "short short_wide default wide wider extra_wide small")
    names_run_from(
      0x60,
      "symbol",
      [[sunny cloudy rainy clock phone glasses faucet rocket alien key
      sweater helicopter car tank house teapot trees duck motorcycle bike crown hearts arrow_right
      arrow_left arrow_down_left arrow_up_left mug chair shoe cocktail]]
    )
    names_run_from(
      0x90,
      "cartoon",
      [[merry_christmas happy_new_year fourth_of_july easter halloween
      dont_drink_and_drive no_smoking welcome]]
    )
    names_run_from(0xD8, "graphic", "city cars teapot telephone nature ship swim cat")
    names_run_from(0xD0, "image", "0 1 2 3 4 5 6 7")
    names_run_from(0xC0, "speed", "1 2 3 4 5 6 7 8")
    names_run_from(0xE0, "sound", "1 2 3 4 5 6 7 8 9 10")
    names_run_from(0xE0, "sound", "alarm ring beep")
    shows(
      "EF 80 EF 81 EF 82 EF AF 7F ED",
      message():time():date():temperature():tight():glyph(0x7F):glyph(0xED)
    )
  end)

  it("pauses for the nearest time that it has, the longer on a tie", function()
    for seconds, code in pairs {
      [0.1] = "C8",
      [2.4] = "C8",
      [2.5] = "C9",
      [4] = "CA",
      [5] = "CB",
      [8] = "CC",
      [15] = "CD",
      [44] = "CE",
      [45] = "CF",
      [60] = "CF",
    } do
      shows("'x' EF " .. code, message():text("x"):pause(seconds))
    end
    shows("'x'", message():text("x"):pause(0))
    expect.failure("invalid", "60 seconds", board:encode("show", message():pause(60.5)))
  end)

  it("restates colour and font in a frame that has not set its own", function()
    local built = message():red():font("wide"):text("a"):frame("up"):speed(1):text("b")
    shows(
      "EF B0 EF A3 'a' FF 0B EF C0 EF B0 EF A3 'b' FF EF B6 EF A3 EF 80",
      built:frame():green():time()
    )
    shows("EF B0 EF B0 EF B6 'a'", message():red():red():green("a"))
  end)

  it("flashes whole frames only", function()
    shows("16 EF B0 'a' FF EF B0 'b'", message():red():flash("a"):frame():text("b"))
    shows("16 'a b'", message():frame("immediate"):flash("a"):text(" "):flash("b"))
    expect.failure(
      "unsupported",
      "whole frame",
      board:encode("show", message():text("a"):flash("b"))
    )
    expect.failure(
      "unsupported",
      '"wipe"',
      board:encode("show", message():frame("wipe"):flash("b"))
    )
  end)

  it("answers unsupported for what it lacks", function()
    for part, value in pairs {
      ["lines()"] = message():lines("a", "b"),
      ["double()"] = message():double(),
      ["freeze()"] = message():freeze(),
      ['align "left"'] = message():frame("up", { align = "left" }),
      ['effect "blink"'] = message():frame("blink"),
    } do
      expect.failure("unsupported", part, board:encode("show", value))
    end
  end)

  it("refuses more than a file or the sign holds", function()
    assert.is_string(board:encode("show", ("x"):rep(7000)))
    expect.failure("invalid", "about 7000", board:encode("show", ("x"):rep(7001)))
    local codes = message():text("x")
    for _ = 1, 4092 do
      codes:red()
    end
    assert.equal(8190 + 5, #board:encode("show", codes))
    expect.failure("invalid", "8190", board:encode("show", codes:text("x")))
    local half = ("x"):rep(4000)
    expect.failure("invalid", "about 7000", board:packet():file(1, half):file(2, half):bytes())
  end)

  it("sets the clock, with the weekday", function()
    local moment = { year = 2026, month = 12, day = 20, hour = 17, min = 5, sec = 9 }
    sets("08 00 00 '261220170509' FF", "set_clock", moment)
    moment.day = 26
    expect.packet(
      "00 FF FF 00 08 06 01 '261226170509' FF 00",
      sign.m500({ addr = false, hours = 12 }):encode("set_clock", moment)
    )
  end)

  it("sets schedule entries, whose end is outside the window", function()
    local entry = { days = "mon-fri", from = "8am", to = "18:00", files = { 1, 12 } }
    sets("02 '3' 3E '0800' '1759' '0112' FF", "set_schedule", 3, entry)
    sets("02 '0' 7F '0000' '2359' '07' FF", "set_schedule", 0, { files = 7 })
    sets(
      "02 '0' 41 '2200' '2359' '07' FF",
      "set_schedule",
      0,
      { days = "weekends", from = "22:00", to = "0:00", files = 7 }
    )
    sets("02 '9' 00 '0000' '2359' '01' FF", "set_schedule", 9, false)
    expect.failure(
      "invalid",
      "midnight",
      board:encode("set_schedule", 0, { from = "22:00", to = "6:00", files = 1 })
    )
    expect.failure(
      "invalid",
      "whole minutes",
      board:encode("set_schedule", 0, { from = "8:00:30", files = 1 })
    )
  end)

  it("has the other sections", function()
    sets("01 '*2' '01 02 30' FF FF", "set_playlist", 2, { 1, 2, 30 })
    sets("04 03 FF FF", "set_alarm", 3, 255)
    sets("04 00 00 FF", "set_alarm", false)
    sets("05 01 FF", "set_chime", true)
    sets("05 00 FF", "set_chime", false)
    sets("06 '073015' FF", "set_on_time", "7:30:15")
    sets("07 '220000' FF", "set_off_time", "10 PM")
    sets("07 '000000' FF", "set_off_time", false)
    sets("0A 01 FF", "self_test")
  end)

  describe("images", function()
    local function plane(first_byte, last_byte)
      return first_byte .. (" 00"):rep(68) .. " " .. last_byte .. " "
    end

    it("go out as four planes", function()
      local image = sign.image { "rRgyoGOY", "", "", "", "", ". ", (" "):rep(79) .. "R" }
      local planes = plane("DB", "01")
        .. plane("49", "01")
        .. plane("3F", "00")
        .. plane("07", "00")
      sets("09 '7' " .. planes, "set_image", 7, image)
    end)

    it("are shown by a file that names the image of its own number", function()
      local dot = sign.image { "g" }
      local planes = plane("00", "00"):rep(2) .. plane("80", "00") .. plane("00", "00")
      sets("01 '01' EF D0 FF FF 09 '0' " .. planes, "show", dot)
      expect.packet(
        "00 FF FF 01 01 '08' EF D7 FF FF 09 '7' " .. planes .. "00",
        board:encode("show", dot, { slot = 8, erase = true })
      )
      expect.failure("invalid", "files 1 to 8 only", board:encode("show", dot, { slot = 9 }))
      expect.failure("invalid", "wider than 80", board:encode("show", sign.image { ("R"):rep(81) }))
      expect.failure("unsupported", "not images", board:packet():file(1, dot):bytes())
    end)

    it("go last in their packet, one at a time", function()
      local packet = board:packet():set_image(0, sign.image {}):set_chime(true)
      expect.packet("00 FF FF 00 05 01 FF 09 '0'" .. (" 00"):rep(281), packet:bytes())
      expect.failure("invalid", "one image", packet:set_image(1, sign.image {}):bytes())
    end)

    it("refuse what is no picture", function()
      expect.failure("invalid", "row 2, column 3", sign.image { "R", "RRX" })
      local wide, tall = sign.image { ("R"):rep(81) }, sign.image { "", "", "", "", "", "", "", "" }
      expect.failure("invalid", "wider than 80", board:encode("set_image", 0, wide))
      expect.failure("invalid", "7 rows", board:packet():set_image(0, tall):bytes())
      expect.failure("invalid", "row 1", board:encode("set_image", 0, sign.image { "?" }))
    end)
  end)

  describe("packets", function()
    it("join sections in order, as they were when added", function()
      local text = message():text("a")
      local packet = board:packet({ erase = true }):file(2, text):set_chime(true)
      text:text("later")
      expect.packet("00 FF FF 01 01 '02' 'a' FF FF 05 01 FF 00", packet:bytes())
    end)

    it("keep the first failure, and send nothing", function()
      local simulator = sign.simulator("m500")
      local packet = sign.m500({ port = simulator }):packet():file(1, "fine")
      packet:file(2, sign.markup("<red")):file(3, "\1")
      expect.failure("invalid", "bad markup", packet:send())
      assert.equal("", simulator:text())
    end)
  end)

  it("raises on mistakes", function()
    for part, options in pairs {
      ["from 0 to 127, not 128"] = { addr = { 1, 128 } },
      ["holds 1 to 128"] = { addr = {} },
      ['"all" or false'] = { addr = "everyone" },
      ['did you mean "western"'] = { charset = "westren" },
      ['did you mean "wipe"'] = { effect = "wip" },
    } do
      expect.mistake(part, function()
        sign.m500(options)
      end)
    end
    for part, call in pairs {
      ["from 1 to 99, not 100"] = { "show", "x", { file = 100 } },
      ["slot must be"] = { "show", "x", { slot = 100 } },
      ["give only slot"] = { "show", "x", { slot = 1, file = 2 } },
      ['did you mean "erase"'] = { "show", "x", { erse = true } },
      ["files must be"] = { "set_schedule", 0, {} },
      ["time of day"] = { "set_on_time", "25:00" },
      ["made by sign.image"] = { "set_image", 0, { "R" } },
      ["files must be a table"] = { "set_playlist", 0, 1 },
      ["from 1969 to 2099"] = { "set_clock", { year = 2150, month = 1, day = 1 } },
      ["minutes must be"] = { "set_alarm", 1 },
    } do
      expect.mistake(part, function()
        board:encode(call[1], call[2], call[3])
      end)
    end
  end)
end)
