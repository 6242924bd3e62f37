local core = require "sign.core"
local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local Film = require "sign.preview.picture.film"
local picture = require "sign.preview.picture"
local shell = require "spec.support.shell"
local sign = require "sign"

local function packet(command, to)
  return ("\0"):rep(5) .. "\1" .. (to or "Z00") .. "\2" .. command .. "\4"
end

describe("a simulated Alpha sign", function()
  local simulator

  local function send(...)
    local answer
    for _, command in ipairs { ... } do
      answer = simulator:feed(packet(command))
    end
    return answer:match("\2(.*)\3")
  end

  before_each(function()
    simulator = sign.simulator("alpha")
  end)
  after_each(shell.clean_up)

  it("has only file A and the priority file at first", function()
    assert.equal("E*@", send("AAone", "F*"))
    assert.equal("E*`", send("ABtwo", "F*"))
    assert.equal("E*@", send("F*"))
    assert.equal("E*@", send("Gax", "E4", "F*"))
    assert.equal("E*`", send("Q?", "F*"))
    assert.equal("one", simulator:text())
  end)

  it("hides all behind the priority file, until that is empty or run times are set", function()
    send("AAone", "A0urgent")
    assert.equal("urgent", simulator:text())
    send("A0\27 b", "E.TUA")
    assert.equal("", simulator:text())
    for _, ending in ipairs { "A0", "E)AFF00", "E2A01" } do
      send("A0urgent", ending)
      assert.equal("one", simulator:text())
    end
  end)

  it("cuts a long text, and empties a long string", function()
    send("E$AAU0004FF00aBL00020000", "AA<\16a>", "Ga12")
    assert.equal("<12>", simulator:text())
    assert.equal("Ga12", send("Ha"))
    assert.equal("E*`", send("Ga123", "F*"))
    assert.equal("<>", simulator:text())
    assert.equal("E*H", send("AAabcdefg", "F*"))
    assert.equal("abcde", simulator:text())
  end)

  it("erases for a configuration, but ignores one that is too large", function()
    send("AAone", "E$AAU7100FF00")
    assert.same({ "E*H", "one" }, { send("F*"), simulator:text() })
    send("E$AAU0057FF00")
    assert.equal("", simulator:text())
    assert.equal("70C8,705D", send('F"'):sub(-9))
  end)

  it("runs its files in the order of the sequence, by their times or not", function()
    fake_clock()
    send("E$AAU0009FF00BAU0009FEFECAU00098406", "AAa", "ABb", "ACc", "E 2300", "E.TUCXBA")
    assert.equal("c\na", simulator:text())
    send("E 0100")
    assert.equal("a", simulator:text())
    send("E.SUAB")
    assert.equal("a\nb", simulator:text())
  end)

  it("keeps the weekday apart from the date", function()
    local clock = fake_clock()
    send("E 2359", "E&2", "E;122526", "E'S", "E!00", "AA\0119 \0118 \19", "E2A24")
    assert.equal("MONDAY DEC.25, 2026 11:59", simulator:text())
    clock.elapsed = 60
    assert.same({ "E&3", "E;122626", "E!00" }, { send("F&"), send("F;"), send("F!") })
    clock.elapsed = 60 + 2 * 86400
    assert.equal("", simulator:text())
  end)

  it("drops only the command that has a wrong checksum", function()
    assert.equal("E*P", send("AAHELLO\00301FB\2AAHELLo\00301FB", "F*"))
    assert.equal("HELLO", simulator:text())
  end)

  it("obeys its own address and type", function()
    for to, obeys in pairs {
      Z00 = true,
      Z1A = true,
      ["a1?"] = true,
      ["2??"] = true,
      ["f1A,?00"] = true,
      Z1B = false,
      ["Z2?"] = false,
      f1A = false,
      ["100"] = false,
    } do
      simulator = sign.simulator("alpha", { addr = 26, model = "4120c" })
      simulator:feed(packet("AAx", to))
      assert.equal(obeys and "x" or "", simulator:text(), to)
    end
  end)

  it("takes a stream in any pieces, after noise and a cut packet", function()
    local stream = "noise" .. packet("AAcut"):sub(1, -2) .. packet("AA\130\8\34\13two")
    for byte in stream:gmatch(".") do
      simulator:feed(byte)
    end
    assert.equal("éé\ntwo", simulator:text())
  end)
end)

describe("the Alpha decoder", function()
  local function command_of(bytes)
    return assert(sign.decode("alpha", packet(bytes)))[1].commands[1]
  end

  it("names the codes that we never send", function()
    local words = {}
    local text = "AA\0271d\9\18\17\0291" .. "1\30" .. "0\5" .. "1\28ZFF8000\8\29\8\123~\12\10\28"
    for index, item in ipairs(command_of(text).items) do
      words[index] = item.type .. (item.value and "=" .. item.value or "")
    end
    assert.equal(
      "align=left unknown=27 no_hold wide=on wide=off double_wide=on fixed_width=off "
        .. "double_height=on rgb=FF8000 temperature=F counter=2 glyph=126 new_page unknown=10 "
        .. "unknown=28",
      table.concat(words, " ")
    )
  end)

  it("cuts and expands an image's rows", function()
    assert.same({ "R", "GGG", "YY" }, command_of("Ip03031\13\0102222\13\017013").rows)
  end)

  it("takes a cut packet for one, however long its opening", function()
    local cut = ("\0"):rep(20) .. packet("AAcut"):sub(1, -2)
    local text = sign.explain("alpha", cut .. packet("E4"))
    assert.equal(1, select(2, text:gsub("cut short", "")))
    assert.matches('text "cut"\n +35 +fault: the packet is cut short', text)
    expect.contains("clear_errors", text)
  end)

  it("reads hex digits in small letters, and points them out", function()
    assert.same(command_of("E$AAU00FFFF00"), command_of("E$AAU00ffff00"))
    assert.equal("right", command_of("AAHELLO\00301fb").checksum)
    expect.contains("size 255: in small letters", sign.explain("alpha", packet("E$AAU00ffFF00")))
    local simulator = sign.simulator("alpha", { addr = 0xA1 })
    simulator:feed(packet("AAHi", "Za?"))
    assert.equal("Hi", simulator:text())
  end)

  it("refuses a wrong checksum, a bad hex digit and too short an opening", function()
    expect.failure("invalid", "wrong checksum", sign.decode("alpha", packet("AAHELLO\00301FC")))
    expect.failure("invalid", "malformed", sign.decode("alpha", packet("E$AAU00fgFF00")))
    expect.failure("invalid", "malformed", sign.decode("alpha", packet("AAx"):sub(2)))
    expect.contains(
      "fault: a sign needs 5 bytes of 00",
      sign.explain("alpha", packet("AAx"):sub(2))
    )
  end)
end)

describe("a picture of an Alpha sign", function()
  local function showing(markup, model)
    local simulator = sign.simulator("alpha", { model = model })
    local board = sign.alpha { port = simulator }
    local text = { label = "A", type = "text", size = 99 }
    assert(board:configure { text, { label = "p", type = "image", width = 2, height = 1 } })
    assert(board:set_image("p", sign.image { "Gr" }) and board:show(sign.markup(markup)))
    return simulator
  end

  -- For each panel, the first letter of a colour in each row.
  local function rows_of(simulator)
    local panels = {}
    for index, panel in ipairs((Film.new(picture.scene(simulator)):stills(9))) do
      panels[index] = ""
      for y = 0, panel.height - 1 do
        local color
        for x = 0, panel.width - 1 do
          color = color or panel:get(x, y)
        end
        panels[index] = panels[index] .. (color or "."):sub(1, 1)
      end
    end
    return table.concat(panels, " ")
  end

  it("has lines one above the other, or in turn on a sign of one line", function()
    local lines = "<lines><green>H<bottom><yellow>H</lines>"
    assert.equal("ggggggg..yyyyyyy", rows_of(showing(lines, "4120c")))
    assert.equal("rrrrrrr..rrrrrrr", rows_of(showing(lines, "4120r")))
    assert.equal("ggggggg yyyyyyy", rows_of(showing(lines, "betabrite")))
  end)

  it("has fonts and images at their own size", function()
    assert.equal(".rrrrrrrrrrrrrr.", rows_of(showing("<font full>H")))
    assert.equal(".rrrrr.", rows_of(showing("<font short>H", "betabrite")))
    assert.equal("...g...", rows_of(showing("<image p>", "betabrite")))
  end)

  it("breaks a long text between words", function()
    local frames = picture.scene(showing("HHHHHH HHHHHHHHHH", "210c")).frames
    assert.same({ 35, 59 }, { frames[1].sprite.width, frames[2].sprite.width })
  end)

  it("can be drawn for every name", function()
    for _, kind in ipairs { "effect", "cartoon", "color", "font" } do
      for name in pairs(core.families.alpha.vocabulary()[kind].names) do
        local tag = kind == "effect" and "frame" or kind
        local svg = showing(("<%s %s>Hé°"):format(tag, name), "4080c"):render("svg")
        assert(svg:find('<path stroke="#'), name)
      end
    end
  end)
end)
