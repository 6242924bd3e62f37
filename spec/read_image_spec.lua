-- Netpbm makes the files.
local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local sign = require "sign"
local signctl = require "spec.support.signctl"

local RGB = {
  ["."] = "0 0 0",
  R = "255 0 0",
  G = "0 255 0",
  Y = "255 255 0",
  O = "255 128 0",
  r = "128 0 0",
  g = "0 128 0",
  y = "128 128 0",
  o = "128 64 0",
  -- The sign has none of these.
  W = "255 255 255",
  N = "27 31 42",
  B = "21 101 192",
  P = "156 39 176",
  ["1"] = "244 67 54",
  ["2"] = "76 175 80",
  ["3"] = "255 152 60",
  ["4"] = "255 235 90",
}
local PATTERN = {
  "RGYOrgyo.R.",
  ".RGYOrgyo.G",
  "o.RGYOrgyoY",
  "yo.RGYOrgyO",
  "gyo.RGYOrgr",
  "rgyo.RGYOrg",
  "Orgyo.RGYOy",
}

local function file_of(content, name)
  return shell.write_file(shell.folder() .. "/" .. (name or "a.png"), content)
end

local function made_by(command)
  return file_of((shell.must(command)))
end

local function drawn(rows, commands)
  local pixels = table.concat(rows):gsub(".", function(letter)
    return RGB[letter] .. "\n"
  end)
  local source = file_of(("P3 %d %d 255\n%s"):format(#rows[1], #rows, pixels))
  return made_by(("cat %s | %s"):format(source, commands or "pnmtopng"))
end

local function rows_of(path, width, height)
  return assert(require "sign.png"(path, width or 80, height or 7))
end

local function rows_as_is(path, width, height)
  return assert(require "sign.png"(path, width or 80, height or 7, true))
end

local function size_of(...)
  local rows = rows_as_is(...)
  return { #rows[1], #rows }
end

local function bytes_of(...)
  return assert(sign.m500():encode("show", ...))
end

-- The bit depth, the colour type and the interlace method.
local function kind_of(path)
  local depth, color, _, _, interlace = shell.read_file(path):byte(25, 29)
  return { depth, color, interlace }
end

describe("sign.read_image", function()
  after_each(shell.clean_up)

  it("gives what sign.image gives, from palette, RGB, 16-bit and interlaced files", function()
    for commands, kind in pairs {
      ["pnmtopng"] = { 4, 3, 0 },
      ["pnmtopng -force"] = { 8, 2, 0 },
      ["pamdepth 65535 | pnmtopng -force"] = { 16, 2, 0 },
      ["pnmtopng -interlace"] = { 4, 3, 1 },
      ["pamenlarge 13 | pnmtopng -force -interlace"] = { 8, 2, 1 },
      ["pnmgamma -ungamma 2.2 | pnmtopng -gamma 1"] = { 4, 3, 0 },
    } do
      local path = drawn(PATTERN, commands)
      assert.same(kind, kind_of(path), commands)
      assert.equal(bytes_of(sign.image(PATTERN)), bytes_of(sign.read_image(path)), commands)
    end
  end)

  it("reads an interlaced file that is too small for some passes", function()
    assert.same({ "R", "G" }, rows_of(drawn({ "R", "G" }, "pnmtopng -interlace"), 1, 2))
    assert.same({ "RGY" }, rows_of(drawn({ "RGY" }, "pnmtopng -interlace"), 3, 1))
  end)

  it("shows grey as yellow, at every depth, with as_is", function()
    for source, rows in pairs {
      ["P1 3 1 1 0 1"] = { ".Y." },
      ["P2 3 1 255 0 128 255"] = { ".yY" },
      ["P2 3 1 65535 0 32768 65535"] = { ".yY" },
    } do
      local path = made_by(("echo %s | pnmtopng -force"):format(source))
      assert.equal(0, kind_of(path)[2])
      assert.same(rows, rows_as_is(path, 3, 1))
    end
  end)

  it("takes the nearest colour, with as_is", function()
    local colors = "220 20 60  50 205 50  255 215 0  255 165 0  255 255 255  0 0 255  20 20 20"
    local path = made_by("echo P3 7 1 255 " .. colors .. " | pnmtopng")
    assert.same({ "RGYOY.." }, rows_as_is(path, 7, 1))
  end)

  it("leaves what is transparent off", function()
    local alpha = " -alpha " .. file_of("P2 3 1 255 0 128 255\n")
    for options, row in pairs {
      [alpha] = ".gG",
      [alpha .. " -force"] = ".gG",
      [" -transparent rgb:00/ff/00"] = "R..",
      [" -transparent rgb:00/ff/00 -force"] = "R..",
    } do
      assert.same({ row }, rows_of(drawn({ "RGG" }, "pnmtopng" .. options), 3, 1), options)
    end
  end)

  it("keeps proportions, and enlarges only by a whole factor", function()
    for source, size in pairs {
      ["700 700"] = { 7, 7 },
      ["300 100"] = { 21, 7 },
      ["1600 100"] = { 80, 5 },
      ["8192 1"] = { 80, 1 },
      ["1 8192"] = { 1, 7 },
      ["4 3"] = { 8, 6 },
      ["9 5"] = { 9, 5 },
    } do
      assert.same(size, size_of(made_by("pbmmake " .. source .. " | pnmtopng")), source)
    end
    assert.same({ 255, 31 }, size_of(made_by("pbmmake 2550 310 | pnmtopng"), 255, 31))
  end)

  it("fits the width and the height that it is given", function()
    local path = drawn { "RRGG", "RRGG" }
    for _, size in ipairs { { width = 2 }, { height = 1 } } do
      assert.equal(bytes_of(sign.image { "RG" }), bytes_of(sign.read_image(path, size)))
    end
  end)

  it("mixes no colours at an edge, and lights a dot that is half covered, with as_is", function()
    assert.same({ "RGR." }, rows_as_is(drawn { "RRRGGRRGGGRR.G.GY..." }, 4, 1))
    assert.same({ "R" }, rows_as_is(drawn { "RR.G.." }, 1, 1))
  end)

  it("refuses a file that is cut anywhere, or damaged", function()
    local path = drawn(PATTERN)
    local whole = shell.read_file(path)
    for size = 1, #whole - 1 do
      shell.write_file(path, whole:sub(1, size))
      expect.failure("invalid", "a.png: the file is cut short", sign.read_image(path))
    end
    for at = 9, #whole - 12 do
      local other = string.char((whole:byte(at) + 1) % 256)
      shell.write_file(path, whole:sub(1, at - 1) .. other .. whole:sub(at + 1))
      expect.failure("invalid", "a.png: the file is ", sign.read_image(path))
    end
  end)

  it("names another format, and says why a file cannot be read", function()
    for part, path in pairs {
      ["a JPEG file"] = drawn(PATTERN, "pnmtojpeg"),
      ["a GIF file"] = drawn(PATTERN, "pamtogif"),
      ["a BMP file"] = drawn(PATTERN, "ppmtobmp"),
      ["a TIFF file"] = file_of("MM\0*\0\0\0\8"),
      ["an SVG"] = "docs/pictures/readme.svg",
      ["not a PNG file"] = "README.md",
      ["is empty"] = file_of(""),
      ["\\x1B.png: No such file"] = "\27.png",
      ["Is a directory"] = "docs",
    } do
      expect.failure("invalid", part, sign.read_image(path))
    end
  end)

  it("refuses a huge picture by its header", function()
    local start = shell.read_file(made_by("pbmmake 8193 2 | pnmtopng")):match("^.-IDAT")
    expect.failure("invalid", "8193 by 2 pixels", sign.read_image(file_of(start)))
    local tall = made_by("pbmmake 1 8193 | pnmtopng")
    expect.failure("invalid", "8192 at most", sign.read_image(tall))
  end)

  it("raises on mistakes", function()
    for part, call in pairs {
      ["the path must be a string"] = {},
      ["a file's name"] = { "a\0b" },
      ['did you mean "height"'] = { "a.png", { hieght = 7 } },
      ["height must be a whole number from 1 to 31"] = { "a.png", { height = 32 } },
      ["as_is must be"] = { "a.png", { as_is = 1 } },
      ["width must be a whole number from 1 to 255"] = { "a.png", { width = 0 } },
    } do
      expect.mistake(part, function()
        sign.read_image(call[1], call[2])
      end)
    end
  end)

  it("loads libpng on first use, and says what to install if it was not built", function()
    local output = shell.must(shell.lua [[
      local sign = require "sign"
      package.cpath = ""
      print(sign.read_image("examples/logo.png"))]])
    assert.matches("^nil\t[^\n]*install libpng%-dev[^\n]*\tunsupported\n$", output)
  end)
end)

describe("sign.read_image, given a logo,", function()
  after_each(shell.clean_up)

  local CLEAR_WHITE = "pnmtopng -transparent rgb:ff/ff/ff"

  -- An L of one ink, off the middle of its ground.
  local function letter(ink, ground, commands)
    local rows = { "------", "-#----", "-#----", "-##---", "------", "------" }
    for i, row in ipairs(rows) do
      rows[i] = row:gsub(".", { ["#"] = ink, ["-"] = ground })
    end
    return drawn(rows, commands)
  end

  it("leaves the ground off, crops the margins, and lights any ink", function()
    for name, case in pairs {
      ["black on white"] = { "Y", letter(".", "W") },
      ["black on nothing"] = { "Y", letter(".", "W", CLEAR_WHITE) },
      ["blue on nothing"] = { "G", letter("B", "W", CLEAR_WHITE) },
      ["white on dark"] = { "Y", letter("W", "N") },
      ["white on blue"] = { "Y", letter("W", "B") },
      ["dark red on white"] = { "R", letter("r", "W") },
      ["large and interlaced"] = { "G", letter("B", "W", "pamenlarge 400 | pnmtopng -interlace") },
    } do
      local ink = case[1]
      assert.same({ ink .. ".", ink .. ".", ink .. ink }, rows_of(case[2], 80, 3), name)
    end
  end)

  it("finds a white ground when the ink is in every corner", function()
    assert.same({ "G.G", "GGG", "G.G" }, rows_of(drawn { "BWB", "BBB", "BWB" }, 3, 3))
  end)

  it("enlarges what is left by a whole factor", function()
    assert.same({ "YY..", "YY..", "YY..", "YY..", "YYYY", "YYYY" }, rows_of(letter(".", "W")))
  end)

  it("chooses colours by hue", function()
    assert.same({ "RGOYGR" }, rows_of(drawn { "WWWWWWWW", "W1234BPW", "WWWWWWWW" }, 6, 1))
  end)

  it("leaves off white that lies within other ink, but not white beside it", function()
    local path = drawn { "NNNNNNN", "N111NWN", "N111NWN", "N111NWN", "NNNNNNN" }
    assert.same({ "RRR.Y", "RRR.Y", "RRR.Y" }, rows_of(path, 5, 3))
    path = drawn { "NNNNN", "N111N", "N1W1N", "N111N", "NNNNN" }
    assert.same({ "RRR", "R.R", "RRR" }, rows_of(path, 3, 3))
  end)

  it("shows the mark on a badge, without the badge", function()
    local tile = { "WWWWWWW", "WBBBBBW", "WBWWWBW", "WBBWBBW", "WBBWBBW", "WBBBBBW", "WWWWWWW" }
    assert.same({ "GGG", ".G.", ".G." }, rows_of(drawn(tile), 5, 5))
  end)

  it("keeps lines that are thinner than a dot", function()
    local row = "WBWWWWWWWBW"
    assert.same({ "G.G" }, rows_of(drawn { row, row, row }, 3, 1))
  end)

  it("leaves alone what was drawn to fit, and nothing larger", function()
    local rows = { ".....", ".r...", ".rG..", "....." }
    for _, factor in ipairs { 1, 3, 250 } do
      local path = drawn(rows, ("pamenlarge %d | pnmtopng -interlace"):format(factor))
      assert.same(rows, rows_of(path, 5, 4))
      assert.same({ "R.", "RG" }, rows_of(path, 5, 2))
    end
  end)

  it("takes shades that were chosen by eye for the sign's colours", function()
    local path = made_by("echo P3 4 1 255  0 0 0  40 225 40  130 10 10  255 165 0 | pnmtopng")
    assert.same({ ".GrO" }, rows_of(path, 4, 1))
    assert.same(rows_as_is("examples/logo.png"), rows_of("examples/logo.png"))
    assert.same({ "R" }, rows_of(drawn { ".1." }, 3, 1))
  end)

  it("keeps the ground and the margins with as_is", function()
    local image = sign.read_image(drawn { "WWW", "W.W" }, { height = 2, as_is = true })
    assert.equal(bytes_of(sign.image { "YYY", "Y.Y" }), bytes_of(image))
  end)

  it("refuses one of which nothing would be lit", function()
    for _, rows in ipairs { { "WW" }, { ".." }, { "B" } } do
      expect.failure("invalid", "nothing stands out", sign.read_image(drawn(rows)))
    end
    expect.failure("invalid", "all transparent", sign.read_image(drawn({ "WW" }, CLEAR_WHITE)))
  end)
end)

describe("signctl, given a picture,", function()
  after_each(shell.clean_up)

  it("shows it, from a file or from standard input", function()
    local peer = require("spec.support.peer").start("tcp", "silent")
    local path, bytes = drawn(PATTERN), bytes_of(sign.image(PATTERN), { file = 2 })
    local command = "show -t m500 --slot 2 -p " .. peer.port .. " --image "
    signctl.must(command .. path)
    signctl.must(command .. "- <" .. path)
    assert.equal(bytes .. bytes, peer:received(2 * #bytes))
  end)

  it("previews it", function()
    local path, virtual = drawn(PATTERN), sign.simulator("m500")
    assert(sign.m500 { port = virtual }:show(sign.image(PATTERN)))
    signctl.must(("preview -t m500 %s --svg %s.svg"):format(path, path))
    assert.equal(virtual:render("svg"), shell.read_file(path .. ".svg"))
  end)

  it("takes --as-is", function()
    local peer = require("spec.support.peer").start("tcp", "silent")
    local path, virtual = drawn { ("W"):rep(80) }, sign.simulator("m500")
    local image = sign.image { ("Y"):rep(80) }
    signctl.must(("show -t m500 -p %s --as-is --image %s"):format(peer.port, path))
    assert.equal(bytes_of(image), peer:received(#bytes_of(image)))
    assert(sign.m500 { port = virtual }:show(image))
    signctl.must(("preview -t m500 --as-is %s --svg %s.svg"):format(path, path))
    assert.equal(virtual:render("svg"), shell.read_file(path .. ".svg"))
  end)

  local function alpha_showing(rows, model, width)
    local virtual = sign.simulator("alpha", { model = model })
    local board = sign.alpha { port = virtual, model = model }
    local room = {
      { label = "A", type = "text", size = 1000 },
      { label = "p", type = "image", width = width, height = #rows },
    }
    assert(board:configure(room))
    assert(board:show(sign.image(rows)))
    return virtual, board:encode("configure", room) .. board:encode("show", sign.image(rows))
  end

  it("previews it for an Alpha sign, at the size of the model", function()
    local rows = {}
    for i = 1, 16 do
      rows[i] = PATTERN[i % 7 + 1]:rep(21)
    end
    local path = drawn(rows)
    signctl.must(("preview -t alpha --model 4240c %s --svg %s.svg"):format(path, path))
    assert.equal(alpha_showing(rows, "4240c", 240):render("svg"), shell.read_file(path .. ".svg"))
  end)

  it("erases an Alpha sign only with --erase, and only for what it can show", function()
    local peer = require("spec.support.peer").start("tcp", "silent")
    local command = ("show -t alpha -p %s --image "):format(peer.port)
    local path = drawn(PATTERN)
    signctl.fails(2, "add --erase", command .. path)
    signctl.fails(2, "slot must be", command .. path .. " --erase --slot AB")
    signctl.fails(2, "nothing would be lit", command .. drawn { "W" } .. " --erase")
    signctl.must(command .. path .. " --erase")
    local _, bytes = alpha_showing(PATTERN, "all", 80)
    assert.equal(bytes, peer:received(#bytes))
  end)

  it("shows it in any slot of an Alpha sign", function()
    for _, slot in ipairs { "0", "7", "p" } do
      signctl.must("show -t alpha -p preview --erase --image examples/logo.png --slot " .. slot)
    end
  end)

  it("says what is wrong", function()
    local jpeg = file_of(shell.read_file(drawn(PATTERN, "pnmtojpeg")), "photo.JPG")
    signctl.fails(2, "a JPEG file", "preview -t m500 " .. jpeg)
    signctl.fails(2, "a JPEG file", "show -t m500 -p preview --image " .. jpeg)
    signctl.fails(2, "with -t", "preview examples/logo.png")
    signctl.fails(2, "not images", "preview -t tricolor examples/logo.png")
    signctl.fails(2, "not images", "show -t tricolor -p preview --image examples/logo.png")
    signctl.fails(2, "add --erase", "show -t alpha -p preview --image examples/logo.png")
    signctl.fails(2, "need --image", "show -t alpha -p preview --erase Hi")
    signctl.fails(2, "need --image", "show -t m500 -p preview --as-is Hi")
    signctl.fails(2, "needs a PNG", "preview -t m500 --as-is README.md")
    signctl.fails(2, "nothing would be lit", "preview -t m500 " .. drawn { "WW" })
    signctl.fails(2, "with --image", "show -t m500 -p preview --file examples/logo.png")
    signctl.fails(2, "one of these", "show -t m500 -p preview --image examples/logo.png Hi")
  end)
end)
