local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local Film = require "sign.preview.picture.film"
local font = require "sign.preview.picture.font"
local pictures = require "sign.preview.picture"
local shell = require "spec.support.shell"
local sign = require "sign"
local vocabulary = require "sign.message.vocabulary"

local function showing(family, markup, options)
  local simulator = sign.simulator(family, options)
  simulator:feed(assert(sign[family](options):encode("show", sign.markup(markup))))
  return simulator
end

local function film_of(...)
  return Film.new(pictures.scene(showing(...)))
end

-- A letter for each dot's colour.
local function rows_of(panel, left, width)
  local rows = {}
  for y = 0, panel.height - 1 do
    rows[y + 1] = ""
    for x = left or 0, (left or 0) + (width or panel.width) - 1 do
      rows[y + 1] = rows[y + 1] .. (panel:get(x, y) or "."):sub(1, 1)
    end
  end
  return rows
end

local function dots(panel)
  return table.concat(rows_of(panel), "\n")
end

local function columns(text)
  local widest = 0
  for line in text:gsub("\27%[[%d;]*m", ""):gmatch("[^\n]+") do
    widest = math.max(widest, select(2, line:gsub("[^\128-\191]", "")))
  end
  return widest
end

describe("a picture", function()
  after_each(shell.clean_up)

  it("is drawn from bytes, centred and in colour", function()
    local simulator = sign.simulator("m500")
    simulator:feed(expect.bytes "00 FF FF 00 01 '01' 02 'T' EF B6 'L' FF FF 00")
    assert.same({
      ".rrrrr.g.....",
      "...r...g.....",
      "...r...g.....",
      "...r...g.....",
      "...r...g.....",
      "...r...g.....",
      "...r...ggggg.",
    }, rows_of(Film.new(pictures.scene(simulator)):panel_at(0), 33, 13))
  end)

  it("lights the segments of each digit, and the marks", function()
    local simulator = sign.simulator("dcdigital")
    simulator:feed("TS2:170**")
    local lit, separator = require("sign.preview.picture.digits").read(pictures.scene(simulator), 0)
    assert.same({ { "", "bc", "abc", "abcdef" }, "." }, { lit, separator })
  end)

  it("has a shape of its own for every character and symbol", function()
    for _, charset in ipairs { "western", "cyrillic" } do
      local count = 0
      for byte = 0x21, 0xED do
        local packet = expect.bytes(("00 FF FF 00 01 '01' %02X FF FF 00"):format(byte))
        local item = sign.decode("m500", packet, { charset = charset })[1].sections[1].frames[1][1]
        if item.type == "text" then
          count = count + 1
          assert.are_not.equal(font.regular("\127"), font.regular(item.value), item.value)
          assert.matches("^[#.]+$", table.concat(font.small(item.value)))
          assert.equal(35, #table.concat(font.regular(item.value)))
        end
      end
      assert.equal(94 + (charset == "western" and 55 or 66), count)
    end
    for name in pairs(vocabulary.kinds.symbol.names) do
      assert.equal(7, #font.symbol(name))
    end
  end)

  it("looks different in each colour and font, and for each built-in picture", function()
    for _, kind in ipairs { "color", "font", "cartoon", "graphic" } do
      local seen = {}
      for name in pairs(require("sign.core").families.m500.vocabulary()[kind].names) do
        local drawn = showing("m500", ("<%s %s>Hg"):format(kind, name)):render("ansi")
        assert.is_nil(seen[drawn], name)
        seen[drawn] = name
      end
    end
  end)

  it("shows a stored image", function()
    local simulator = showing("m500", "<image 2>")
    sign.m500({ port = simulator }):set_image(2, sign.image { "RG.Yo" })
    assert.equal("rg.yd.", rows_of(Film.new(pictures.scene(simulator)):panel_at(0), 0, 6)[1])
  end)

  it("aligns tricolor blocks, on one line or two", function()
    local left =
      rows_of(film_of("tricolor", "<jump left><lines>T<bottom><green>L</lines>"):panel_at(0), 0, 6)
    assert.same({ "rrrrr.", "g.....", "ggggg." }, { left[1], left[10], left[16] })
    assert.equal(
      "...rrrrrrrrrr...",
      rows_of(film_of("tricolor", "<jump>T", { width = 16 }):panel_at(0))[2]
    )
  end)

  describe("in motion", function()
    local STILL = { immediate = true, jump = true, flash = true, double_jump = true }

    for _, family in ipairs { "m500", "tricolor" } do
      for effect in pairs(require("sign.core").families[family].vocabulary().effect.names) do
        if not STILL[effect] and (family == "m500" or effect ~= "scroll") then
          it(("moves for %s on %s, and ends at rest"):format(effect, family), function()
            local film =
              film_of(family, "<jump><red>OLD SIGN 1<frame " .. effect .. "><green>NEW SIGN 2")
            local entrance, stay = film.shots[2], film.shots[3]
            local halfway = dots(film:panel_at((entrance.start + stay.start) / 2))
            assert.are_not.equal(dots(film:panel_at(0)), halfway)
            assert.are_not.equal(dots(film:panel_at(stay.start)), halfway)
            assert.equal(dots(film:panel_at(stay.start)), dots(film:panel_at(stay.start - 0.001)))
          end)
        end
      end
    end

    it("comes from the side that its name says", function()
      for effect, corners in pairs {
        cover_from_left = "grgr",
        cover_from_right = "rgrg",
        cover_down = "ggrr",
        scroll_up = "rrgg",
        open_from_left = "grgr",
        cover_to_center = "gggg",
        cover_from_center = "rrrr",
      } do
        local simulator = showing("m500", "<image 0><frame " .. effect .. "><image 1>")
        for id, color in pairs { [0] = "R", "G" } do
          local row = color:rep(80)
          sign
            .m500({ port = simulator })
            :set_image(id, sign.image { row, row, row, row, row, row, row })
        end
        local film = Film.new(pictures.scene(simulator))
        local rows = rows_of(film:panel_at((film.shots[2].start + film.shots[3].start) / 2))
        assert.equal(
          corners,
          (rows[1] .. rows[7]):gsub("(.)" .. ("."):rep(78) .. "(.)", "%1%2"),
          effect
        )
      end
    end)

    it("scrolls what is too wide, at the sign's speed", function()
      local film = film_of("m500", "<speed 1>Fourteen chars")
      local dot_time = film.shots[1].step_time
      assert.same(
        rows_of(film:panel_at(40 * dot_time), 1, 79),
        rows_of(film:panel_at(41 * dot_time), 0, 79)
      )
      assert.is_true(film_of("m500", "<speed 8>Fourteen chars").duration > 2 * film.duration)
      assert.equal(1, film_of("m500", "Thirteen char").shots[1].steps)
    end)

    it("pauses, flashes and freezes", function()
      assert.equal(10, film_of("m500", "a<pause 10>").duration)
      assert.near(
        3,
        film_of("tricolor", "a<pause 3>b").duration - film_of("tricolor", "ab").duration,
        1e-9
      )
      local flashing = film_of("tricolor", "<jump><green>a<red><flash>b</flash>")
      assert.matches("r", dots(flashing:panel_at(0.1)))
      assert.matches("^[g.\n]*g[g.\n]*$", dots(flashing:panel_at(0.6)))
      local frozen = film_of("tricolor", "<jump><red>a<up><green>b<freeze><jump><yellow>c")
      assert.matches("^[g.\n]*g[g.\n]*$", dots(frozen:panel_at(1000)))
    end)

    it("keeps live fields and timers running", function()
      local clock, timer = fake_clock(), sign.simulator("dcdigital")
      timer:feed("TD11234**")
      for _, simulator in ipairs { timer, showing("m500", "<time>") } do
        local play = pictures.player(simulator)
        local before = play(0)
        clock.elapsed = clock.elapsed + 60
        assert.are_not.equal(before, play(0))
      end
      expect.contains("<animateTransform", timer:render("svg"))
    end)
  end)

  it("fits 80 columns, and resets its colours", function()
    for _, simulator in ipairs {
      showing("m500", ("long "):rep(1000)),
      showing("tricolor", "Hello", { width = 512 }),
      sign.simulator("tricolor"),
      sign.simulator("signaltech", { digits = 8 }),
      sign.simulator("signaltech", { digits = 16 }),
      sign.simulator("dcdigital"),
    } do
      local drawn = simulator:render("ansi")
      assert.is_true(columns(drawn) <= 80 and columns(drawn) >= 40)
      for line in drawn:gmatch("\27[^\n]*") do
        assert.equal("\27[0m", line:sub(-4))
      end
    end
  end)

  it("as SVG is the same at any hour, small, and free of script", function()
    local clock = fake_clock()
    local layout = "<wipe><red><time> <date><explode><<script>&<scroll>"
      .. ("A long line. "):rep(15)
    local svg = showing("m500", layout):render("svg")
    clock.elapsed = 100000
    assert.equal(svg, showing("m500", layout):render("svg"))
    assert.is_true(#svg < 100000)
    assert.is_nil(svg:find("<script"))
    expect.contains("&lt;script&gt;&amp;", svg)
    shell.must("xmllint --noout " .. shell.write_file(shell.folder() .. "/sign.svg", svg))
  end)

  it("in the manual is what `make pictures` draws", function()
    local folder = shell.folder()
    shell.must(
      ("%s examples/pictures.lua %s && diff -rq %s docs/pictures"):format(shell.LUA, folder, folder)
    )
  end)

  it("raises on an unknown format", function()
    expect.mistake("choose from ansi, svg", function()
      sign.simulator("m500"):render("jpeg")
    end)
  end)
end)
