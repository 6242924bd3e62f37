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

local function size_of(...)
  local rows = rows_of(...)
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

  it("shows grey as yellow, at every depth", function()
    for source, rows in pairs {
      ["P1 3 1 1 0 1"] = { ".Y." },
      ["P2 3 1 255 0 128 255"] = { ".yY" },
      ["P2 3 1 65535 0 32768 65535"] = { ".yY" },
    } do
      local path = made_by(("echo %s | pnmtopng -force"):format(source))
      assert.equal(0, kind_of(path)[2])
      assert.same(rows, rows_of(path, 3, 1))
    end
  end)

  it("takes the nearest colour", function()
    local colors = "220 20 60  50 205 50  255 215 0  255 165 0  255 255 255  0 0 255  20 20 20"
    local path = made_by("echo P3 7 1 255 " .. colors .. " | pnmtopng")
    assert.same({ "RGYOY.." }, rows_of(path, 7, 1))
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

  it("mixes no colours at an edge, and lights a dot that is half covered", function()
    assert.same({ "RGR." }, rows_of(drawn { "RRRGGRRGGGRR.G.GY..." }, 4, 1))
    assert.same({ "R" }, rows_of(drawn { "RR.G.." }, 1, 1))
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

  it("says what is wrong", function()
    local jpeg = file_of(shell.read_file(drawn(PATTERN, "pnmtojpeg")), "photo.JPG")
    signctl.fails(2, "a JPEG file", "preview -t m500 " .. jpeg)
    signctl.fails(2, "a JPEG file", "show -t m500 -p preview --image " .. jpeg)
    signctl.fails(2, "with -t", "preview examples/logo.png")
    signctl.fails(2, "not images", "preview -t tricolor examples/logo.png")
    signctl.fails(2, "not images", "show -t tricolor -p preview --image examples/logo.png")
    signctl.fails(2, "call configure", "show -t alpha -p preview --image examples/logo.png")
    signctl.fails(2, "with --image", "show -t m500 -p preview --file examples/logo.png")
    signctl.fails(2, "one of these", "show -t m500 -p preview --image examples/logo.png Hi")
  end)
end)
