local expect = require "spec.support.expect"
local sign = require "sign"

local markup = sign.markup

local function on_tricolor(notation, ...)
  expect.packet(
    "04 07 '001' 0A '01' " .. notation .. " 12",
    sign.tricolor():encode("show", markup(...))
  )
end

local function on_m500(notation, ...)
  local board = sign.m500 { addr = false, effect = false }
  expect.packet(
    "00 FF FF 00 01 '01' " .. notation .. " FF FF 00",
    board:encode("show", markup(...))
  )
end

describe("markup", function()
  it("has a tag for each method, in any case", function()
    on_tricolor(
      "1F 17 'a' 0F 'b' 05 'c' 0F 10 10 10 02",
      "<WIPE><Red>a<flash>b<color green>c</FLASH><pause 1.5>"
    )
    on_tricolor(
      "0B 16 15 03 09 'a' 03 09 1A 02",
      "<up left><time><date><frame left>a<frame><freeze>"
    )
    on_tricolor("14 'ab' 18 7F", "<double>ab<single><glyph 0x7f>")
    on_tricolor("0D 'A1B ' 02", "<up><lines>AB<bottom>1</lines>")
    on_m500(
      "16 EF B1 EF A3 EF C1 EF AF EF 64 EF 82",
      "<frame flash><bright_red><font wide><speed 2><tight><symbol phone><temperature>"
    )
    on_m500(
      "EF 97 EF DF EF D3 EF E2 EF E9 80",
      "<cartoon welcome><graphic cat><image 3><sound beep><sound 10><glyph 128>"
    )
  end)

  it("shows << as <, and leaves % alone without arguments", function()
    on_tricolor("'1<2> 50% %s'", "1<<2> 50% %s")
  end)

  it("shows a < that cannot start a tag", function()
    for _, text in ipairs { "Kids <12 free", "<5 or >65", "a < b", "<- <= <> </3 <", "< 5 >" } do
      on_tricolor("'" .. text .. "'", text)
    end
    on_tricolor("'<3 ' 17 'a < b' 05 '<'", "<3 <red>a < b< green ><")
    on_tricolor("'<12 or >65'", "<%d or >%d", 12, 65)
  end)

  it("reads long input without backtracking", function()
    local started = os.clock()
    for _, run in ipairs { "1", " ", "/", "<", "< ", "\n", "\128", "a" } do
      for _, opening in ipairs { "<", "<pause ", "<pause .", "<speed ", "<color " } do
        local template = opening .. run:rep(math.floor(64000 / #run)) .. "x><gren>"
        expect.failure("invalid", "bad markup", markup(template))
      end
    end
    assert.is_true(os.clock() - started < 15) -- one pattern that backtracks takes longer alone
  end)

  it("limits what all directives insert together", function()
    local unpack, arguments = table.unpack or unpack, {} -- luacheck: ignore
    for index = 1, 7000 do
      arguments[index] = index == 1 and ("x"):rep(65000) or arguments[1]
    end
    local refusal = "column 3: the inserted text is longer than 65536 bytes"
    expect.failure("invalid", refusal, markup(("%s"):rep(7000), unpack(arguments)))
    on_tricolor("'" .. ("x"):rep(7000) .. "'", ("%.1s"):rep(7000), unpack(arguments))
    on_m500("EF 6C EF 6C", "%.2s", "🚗🚗🚗")
  end)

  it("keeps what directives insert as text", function()
    on_tricolor("17 '<green>%d 007 1.50 100%'", "<red>%s %03d %.2f 100%%", "<green>%d", 7.0, 1.5)
    on_tricolor("'23|ab  |12'", "%s|%-4s|%d", 23.0, "ab", "12")
    for _, text in ipairs { "a\18b", "a\0b" } do
      expect.failure(
        "invalid",
        "control character",
        sign.tricolor():encode("show", markup("%5s", text))
      )
    end
  end)

  it("counts characters, and formats the same on every Lua", function()
    on_tricolor("'Rene|Zoe  |  Zoe'", "%.4s|%-5s|%5s", "Renée", "Zoë", "Zoë")
    on_tricolor(
      "'2 0.2 -01.5 +1.0E+03 ff A'",
      "%.0f %.1f %05.1f %+.1E %x %c",
      2.5,
      0.25,
      -1.5,
      1000,
      255,
      65
    )
    for _, template in ipairs { "100% sure", "%05s", "%#d", "%+x", "%123d", "%c" } do
      expect.failure("invalid", "column", markup(template, 321))
    end
  end)

  it("drops indentation, and parts frames that scroll", function()
    on_tricolor(
      "0D 'A1' 02 1F 'Hi' 02",
      "<up>\n  <lines>\n    A \n  <bottom>\n    1\n  </lines>\n  <wipe>Hi\n "
    )
    on_tricolor("'one two'", "<scroll>one\n<scroll>two\n")
  end)

  it("raises on a nil or missing argument", function()
    for _, template in ipairs { "%s", "%d", "no directive" } do
      expect.mistake("nil", function()
        markup(template, nil)
      end)
    end
    expect.mistake("argument 2", function()
      markup("%s %s", "one")
    end)
  end)

  it("lets line breaks lay a file out", function()
    local file = "\239\187\191\r\n<wipe>\r\n<red>\r\nSALE\r\n<green>today\r\n"
      .. "\r\n<up>\r\n<lines>\r\nA\r\n<bottom>\r\n1\r\n</lines>\r\n"
    on_tricolor("1F 17 'SALE ' 05 'today' 02 0D 'A1' 02", file)
  end)

  it("gives the column of bad markup", function()
    for template, part in pairs {
      ["né <rde>"] = 'column 4: unknown tag "rde"; did you mean "red"?',
      ["a <red b"] = "column 3: this tag has no",
      ["<flash>a</flash"] = "column 9: this tag has no",
      ["<12 < gren >"] = 'column 5: unknown tag "gren"',
      ["<red>a</>"] = 'unknown tag "/"',
      ["a\r\nbc<font huge>"] = 'line 2, column 3: unknown font "huge"',
      ["<speed 9>"] = "from 1 to 8",
      ["<pause>"] = "needs a value",
      ["<pause soon>"] = "number of seconds",
      ["<red now>"] = 'cannot take "now"',
      ["<up right>"] = 'unknown align "right"',
      ["x<flash>a"] = "column 2: <flash> has no </flash>",
      ["a</flash>"] = "column 2: </flash> has no <flash>",
      ["<flash><flash>"] = "open already",
      ["<flash><lines></flash>"] = "</lines> must come first",
      ["<bottom>"] = "between <lines> and </lines>",
      ["<red>a</red>"] = "needs no closing tag",
      ["<a\27[2J>"] = '"a\\x1B[2j"',
    } do
      expect.failure("invalid", part, markup(template))
    end
  end)

  it("refuses a directive that it cannot fill", function()
    expect.failure("invalid", "column 1: a tag cannot hold", markup("<%s>", "red"))
    expect.failure("invalid", 'column 3: "%!" is no directive', markup("50%!", 1))
    expect.failure("invalid", "no whole number: 1.5", markup("%d", 1.5))
    expect.failure("invalid", "no number", markup("%d", "many"))
    expect.failure("invalid", "NaN", markup("%.1f", 0 / 0))
    expect.failure("invalid", "longer than", markup(("x"):rep(65537)))
  end)
end)
