local expect = require "spec.support.expect"
local sign = require "sign"

local function shown(value, options)
  options = options or {}
  options.addr, options.effect = false, false
  local bytes, message, code = sign.m500(options):encode("show", value)
  return bytes and bytes:sub(8, -4), message, code
end

local function reads(cases, options)
  for text, plain in pairs(cases) do
    assert.equal(plain, (shown(text, options)), text)
  end
end

local ACUTE, DIAERESIS, BREVE = "\204\129", "\204\136", "\204\134"

describe("text", function()
  it("reads well on both text signs", function()
    for _, family in ipairs { "tricolor", "m500" } do
      local simulator = sign.simulator(family)
      assert.is_true(sign[family]({ port = simulator }):show("Grüße, 44°"))
      assert.equal("Grusse, 44 deg", simulator:text())
    end
  end)

  it("is never markup", function()
    reads { ["<red>100%s"] = "<red>100%s" }
  end)

  it("takes the nearest plain form", function()
    reads {
      ["é ß ł ı ’ – … €"] = "e ss l i ' - ... EUR",
      ["a\194\160b\226\128\175c"] = "a b c",
      ["“Æø” ﬁ ™ Ｈ"] = '"AEo" fi TM H',
      ["Việt Nam, İzmir, Ǆ"] = "Viet Nam, Izmir, DZ",
      ["soft\194\173ware"] = "software",
    }
  end)

  it("keeps the meaning of numbers and signs", function()
    reads {
      ["1½ ½"] = "1 1/2 1/2",
      ["10₂ H₂O 1① ①2 ½5 2²3 ⅟8"] = "10_2 H2O 1 1 1 2 1/2 5 2^2 3 1/8",
      ["10² m² 10⁻³"] = "10^2 m2 10^-3",
      ["1≠2"] = "1!=2",
      ["−5°C 70℉ 45°N"] = "-5C 70F 45 deg N",
      ["N°5"] = "No5",
    }
    expect.failure("invalid", "U+226E", shown("1≮2"))
  end)

  it("keeps numbers apart, however their digits are written", function()
    reads {
      ["５½ ½５ ２１ １０²"] = "5 1/2 1/2 5 21 10^2",
      ["½½ ①② 2¹⁰ x₁² ㎡5"] = "1/2 1/2 1 2 2^10 x1^2 m2 5",
      ["5\226\129\160½ 1\226\128\1392"] = "5 1/2 12", -- with invisible marks between
      ["２１°Ｃ ４４° ½°"] = "21C 44 deg 1/2 deg",
    }
    assert.equal("1/2 5", shown(sign.markup("½%d", 5)))
  end)

  it("leaves out an opening mark that the sign lacks", function()
    reads { ["¿Mañana?"] = "Manana?", ["¡Hola! ¿Sí?"] = "Hola! Si?" }
    reads({ ["¡¿Sí?!"] = "\168S\161?!" }, { charset = "western" })
    reads({ ["☃"] = "?" }, { replace = "¿" })
    assert.equal("Ana?", shown(sign.markup("¿%s?", "Ana")))
    expect.failure("invalid", "", sign.signaltech({ addr = 1 }):encode("show", "¡5"))
  end)

  it("reads a keycap as its digit", function()
    reads { ["Room 1️⃣2️⃣ #️⃣ 3\226\131\163"] = "Room 12 # 3", ["1🔟1"] = "1 10 1" }
  end)

  it("uses the M500's own symbols, with or without a variation selector", function()
    for _, selector in ipairs { "", "\239\184\142", "\239\184\143" } do
      local text = ("☀_ ☎_ ♥_ 🚗_ →_ ❤_ ⬅_"):gsub("_", selector)
      expect.packet("EF 60 20 EF 64 20 EF 75 20 EF 6C 20 EF 76 20 EF 75 20 EF 77", shown(text))
    end
    expect.packet(
      "EF 61 EF 62 EF 63 EF 65 EF 66 EF 67 EF 68 EF 69 EF 6A EF 6B EF 6E EF 6F EF 70 EF 71 "
        .. "EF 72 EF 73 EF 74 EF 78 EF 79 EF 7A EF 7B EF 7C EF 7D",
      shown("☁🌧⏰👓🚰🚀👽🔑👕🚁🏠🫖🌲🦆🏍🚲👑↙↖☕🪑👞🍸")
    )
    expect.packet("EF B0 'a' FF EF B0 EF 60", shown(sign.markup("<red>a<frame>☀")))
    expect.failure("invalid", "U+219B", shown("↛"))
    expect.failure("invalid", "nothing like it", sign.tricolor():encode("show", "☀"))
    assert.equal("-> ->", sign.tricolor():encode("show", "→ ➡️"):sub(9, -2))
  end)

  it("names the charset that has a refused letter", function()
    expect.failure("invalid", 'position 1: set charset to "cyrillic"', shown("Привет"))
    expect.failure("invalid", 'charset to "cyrillic"', shown("й", { charset = "western" }))
    expect.failure("invalid", 'charset to "western"', shown("5 Ω", { charset = "cyrillic" }))
    expect.failure("invalid", "nothing like it", shown("中"))
    expect.failure("invalid", "nothing like it", sign.tricolor():encode("show", "Ж"))
  end)

  it("leaves out what the sign lacks, on request", function()
    reads(
      { ["a☃é\1🇩🇪!"] = "ae!", ["3⚽1"] = "3 1", ["a\n☃\n"] = "a", ["☃"] = " " },
      { replace = "" }
    )
    reads({ ["1☃2"] = "102" }, { replace = "0" })
  end)

  it("drops a byte-order mark, and folds tabs and line breaks", function()
    reads {
      ["\239\187\191Hi"] = "Hi",
      ["a\r\n\t\nb"] = "a b",
      ["a  b \n"] = "a  b ",
      ["\na\226\128\168b\r\n"] = " a b",
    }
  end)

  it("folds line breaks across the parts of a message", function()
    local built = sign.message():text("a\n"):red("\nb\n"):time():text("\n"):pause(2):frame()
    expect.packet("'a ' EF B0 'b ' EF 80 EF C8 FF EF B0 'c'", shown(built:text("c\n")))
  end)

  it("uses the sign's own letters, composed or not", function()
    reads({
      ["Çüé¿αφ"] = "\128\129\130\168\224\237",
      ["u" .. DIAERESIS .. "e" .. ACUTE] = "\129\130",
      ["ß£μ Ò"] = "\225\156\230 O",
    }, { charset = "western" })
    reads({
      ["АЕЁЯаст"] = "\128\133\134\160\161\179\224",
      ["яи" .. BREVE .. "и" .. ACUTE] = "\237\171\170",
    }, { charset = "cyrillic" })
    reads { ["e" .. ACUTE] = "e" }
  end)

  it("names a character that has no plain form, and its position", function()
    expect.failure("invalid", '"☃" (U+2603) at position 3', shown("né☃"))
    expect.failure("invalid", "(U+20E0) at position 6", shown("Room 1\226\131\160"))
    expect.failure("invalid", '"°" (U+00B0) at position 2', sign.dcdigital():encode("show", "5°"))
    expect.failure("invalid", "U+0416", shown("Ж"))
    expect.failure("invalid", "U+0301", shown(ACUTE))
    expect.failure("invalid", "position 3", shown(sign.message():text("ab"):red("☃")))
  end)

  it("lets no control character through", function()
    for byte = 0, 127 do
      if (byte < 32 or byte == 127) and not string.char(byte):find("[\t\r\n]") then
        local part = ("control character U+%04X at position 2"):format(byte)
        expect.failure("invalid", part, shown("a" .. string.char(byte) .. "b"))
        for before = 0, 16 do -- long texts are checked eight bytes at a time
          expect.failure(
            "invalid",
            "control",
            shown(("~"):rep(before) .. string.char(byte) .. (" "):rep(9))
          )
        end
      end
    end
  end)

  it("gives the likely cause of bytes that are not UTF-8", function()
    expect.failure("invalid", "byte 3 (0xFC): it seems to be in another encoding", shown("Gr\252n"))
    expect.failure("invalid", "byte 2 (0xE2): it seems to be cut inside", shown(("5€"):sub(1, 3)))
    expect.failure("invalid", "or in another encoding", shown("caf\233"))
    expect.failure("invalid", "UTF-16", shown("\255\254H\0"))
    expect.failure("invalid", "not UTF-8", shown("\255", { replace = "?" }))
  end)

  it("replaces each missing character once, on request", function()
    reads({ ["a☃é\1"] = "a?e?", ["🇩🇪👍🏽!"] = "??!" }, { replace = "?" })
    reads({ ["☃"] = "\168" }, { replace = "¿", charset = "western" })
  end)

  it("writes numbers the same on every Lua", function()
    reads { [23.0] = "23", [-1.5] = "-1.5", [1e15] = "1000000000000000", [0.1 + 0.2] = "0.3" }
    expect.failure("invalid", "infinite", shown(math.huge))
  end)

  it("refuses a huge text", function()
    expect.failure("invalid", "longer than 65536 bytes", shown(("\n"):rep(65537)))
    expect.failure("invalid", "longer than", shown(("€"):rep(20000)))
  end)
end)
