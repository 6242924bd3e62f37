local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"
local signctl = require "spec.support.signctl"

local OPENING = "00 00 00 00 00 01 'Z00' 02"
local FILES = {
  { label = "A", type = "text", size = 10 },
  { label = "a", type = "string", size = 3 },
  { label = "p", type = "image", width = 2, height = 2 },
}

local function packets(...)
  return OPENING .. table.concat({ ... }, " 04 " .. OPENING) .. " 04"
end

-- An answer, with a checksum that is worked out here.
local function answer(command, nuls)
  local body, sum = "\2" .. command .. "\3", 0
  for index = 1, #body do
    sum = sum + body:byte(index)
  end
  return ("\0"):rep(nuls or 20) .. "\001000" .. body .. ("%04X\4"):format(sum)
end

-- A port that notes when each write comes, and gives back a byte at a time what `respond` says.
local function scripted(respond)
  local clock, port, input = fake_clock(), { writes = {}, times = {} }, ""
  function port.write(_, bytes)
    table.insert(port.writes, bytes)
    table.insert(port.times, clock.elapsed)
    input = input .. (respond and respond(bytes) or "")
    return true
  end
  function port.read(_, seconds)
    local byte = input:sub(1, 1)
    input, clock.elapsed = input:sub(2), clock.elapsed + (byte == "" and seconds or 0)
    return byte
  end
  return port, clock
end

local function on_read(reply)
  return function(bytes)
    return bytes .. (bytes:find("\2F") and reply or "") -- after an echo
  end
end

describe("an Alpha sign's", function()
  after_each(shell.clean_up)

  it("commands have the protocol's bytes", function()
    local board, moment = sign.alpha { hours = 12 }, { year = 2026, month = 3, day = 1, hour = 21 }
    local function sends(notation, ...)
      expect.packet(notation, board:encode(...))
    end
    sends(packets("'AA' 1B 20 'b'"), "clear")
    sends(packets("'E 2100'", "'E&1'", "'E;030126'", "'E' 27 'S'"), "set_clock", moment)
    sends(packets("'E$'"), "erase")
    sends(packets("'E$'", "'E$AAU000AFF00aBL00030000pDU02024000'"), "configure", FILES)
    sends(packets("'E.TUBA7'"), "set_sequence", { "B", "A", 7 })
    sends(packets("'Ga' 1C '2' 08 22"), "set_string", "a", sign.message():green("é"))
    sends(packets("'Ga'"), "set_string", "a", "")
    local image = sign.image { "RGYO.", "rgyo" }
    sends(packets("'Ip020512370' 0D '45660' 0D"), "set_image", "p", image)
    sends(packets("'E!00'"), "set_speaker", true)
    sends(packets("'E!FF'"), "set_speaker", false)
    sends(packets("'E(1'"), "beep")
    sends(packets("'E,'"), "reset")
    local other = sign.alpha { addr = 171, model = "betabrite" }
    expect.packet("00 00 00 00 00 01 '^AB' 02 'A0' 04", other:encode("release"))
  end)

  it("show takes the label as slot, or as file", function()
    local board = sign.alpha { effect = false }
    expect.packet(packets("'ABHi'"), board:encode("show", "Hi", { slot = "B" }))
    expect.packet(packets("'ABHi'"), board:encode("show", "Hi", { file = "B" }))
  end)

  it("limits are kept", function()
    local board = sign.alpha { model = "betabrite" }
    assert(board:encode("show", ("x"):rep(122), { file = 0 }))
    expect.failure("invalid", "126 bytes", board:encode("show", ("x"):rep(123), { file = "0" }))
    expect.failure("invalid", "holds 125", board:encode("set_string", "a", ("é"):rep(63)))
    expect.failure("invalid", "over 16000", board:encode("show", ("é"):rep(9000)))
    expect.failure("unsupported", "not date", board:encode("set_string", 1, sign.markup "<date>"))
    expect.failure("invalid", "no dots", board:encode("set_image", 1, sign.image {}))
    local tall = sign.image { "R", "", "", "", "", "", "", "" }
    expect.failure("invalid", "the sign has 7", board:encode("set_image", 1, tall))
    expect.failure("invalid", "no color", board:encode("set_image", 1, sign.image { "?" }))
  end)

  it("image is shown in the one file that has room, and never by erasing", function()
    local simulator, image = sign.simulator("alpha"), sign.image { "RG" }
    local board = sign.alpha { port = simulator }
    assert(board:show("kept"))
    local _, advice = board:show(image)
    expect.failure("invalid", "erases the sign", board:show(image))
    assert.equal("kept", simulator:text())
    local advised = shell.write_file(shell.folder() .. "/a.lua", "return " .. advice:match("{.*}"))
    assert(board:configure(dofile(advised)) and board:show(image))
    assert.equal("[image p]", simulator:text())
    expect.packet(
      packets("'Ip010212' 0D", "'A0' 1B ' b' 14 'p'"),
      board:encode("show", image, { file = 0 })
    )
    expect.failure("invalid", "holds 2 by 1", board:show(sign.image { "RGR" }))
    expect.failure("invalid", 'no text "B"', board:show(image, { file = "B" }))
    local other = { label = "q", type = "image", width = 2, height = 2 }
    assert(board:configure { FILES[1], FILES[3], other })
    expect.failure("invalid", "2 images: call set_image", board:show(image))
    assert(board:erase())
    expect.failure("invalid", "configure", board:show(image))
  end)

  it("configuration is remembered, and writes are checked against it", function()
    local board = sign.alpha { port = sign.simulator("alpha") }
    assert(board:encode("configure", FILES))
    assert(board:set_string("a", "1234"))
    assert(board:configure(FILES))
    assert(board:set_string("a", 123) and board:show("1234567") and board:show("!", { file = 0 }))
    expect.failure("invalid", '4 bytes, and string "a" holds 3', board:set_string("a", 1234))
    expect.failure("invalid", 'file "A" holds 10', board:show("12345678"))
    expect.failure("invalid", "holds 2 by 2", board:set_image("p", sign.image { "RRR" }))
    expect.failure("invalid", 'no text "a"', board:show("x", { file = "a" }))
    expect.failure("invalid", 'no text "B"', board:set_sequence { "A", "B" })
    expect.failure("invalid", 'no string "b"', board:show(sign.markup "<string b>"))
    assert(board:erase() and board:show("12345678"))
    expect.failure("invalid", 'no string "a"', board:set_string("a", 1))
  end)

  it("configuration is forgotten if a new one may have half arrived", function()
    local port = scripted()
    local board = sign.alpha { port = port }
    assert(board:configure(FILES))
    function port.write()
      return nil, "unplugged"
    end
    expect.failure("io", "unplugged", board:erase())
    assert(board:encode("set_string", "b", "1234"))
  end)

  it("mistakes raise", function()
    local board, text = sign.alpha(), FILES[1]
    for part, call in pairs {
      ['file must be one ASCII character, such as "A"'] = { "show", "x", { file = "AB" } },
      ['slot must be one ASCII character, such as "A"'] = { "show", "x", { slot = "AB" } },
      ["give only slot"] = { "show", "x", { slot = "A", file = "B" } },
      ['unknown option "erase"'] = { "show", "x", { erase = true } },
      ["other than 0 and ?"] = { "set_string", "?", "x" },
      ["other than 0, not"] = { "set_image", 0, sign.image { "R" } },
      ["made by sign.image"] = { "set_image", "p", { "R" } },
      ["files must be a list of 1 to 94"] = { "configure", {} },
      ["taken by another"] = { "configure", { text, text } },
      ["taken by the priority"] = { "configure", { { label = 0, type = "text", size = 1 } } },
      ["from 1 to 125"] = { "configure", { { label = 1, type = "string", size = 126 } } },
      ["1, 3 or 8"] = {
        "configure",
        { { label = 1, type = "image", width = 1, height = 1, colors = 2 } },
      },
      ["labels must be a list"] = { "set_sequence", {} },
      ["from 0.1 to 1.5"] = { "beep", { seconds = 2 } },
      ["true or false"] = { "set_speaker" },
    } do
      expect.mistake(part, function()
        board[call[1]](board, call[2], call[3])
      end)
    end
    for part, options in pairs {
      ['did you mean "4120c"'] = { model = "4120C" },
      ['unknown model "z"'] = { model = "z" },
      ["model must be"] = { model = 4120 },
      ["from 0 to 255"] = { addr = 256 },
      ["replace must be"] = { replace = "~" },
    } do
      expect.mistake(part, function()
        sign.alpha(options)
      end)
    end
  end)

  it("waits are kept", function()
    local port, clock = scripted()
    local board = sign.alpha { port = port, baud = 115200 }
    local function takes(least, method, ...)
      assert(board:clear())
      local first = #port.times + 1
      assert(board[method](board, ...))
      local taken = clock.elapsed - port.times[first]
      assert(taken >= least and taken < least + 0.1, method .. " took " .. taken)
      return first
    end
    takes(0.75, "set_clock")
    takes(3, "beep")
    takes(1.5, "beep", { seconds = 0.5, count = 2 })
    takes(10, "reset")
    local first = takes(0.1, "set_image", "p", sign.image { "R" })
    expect.packet(OPENING .. "'Ip0101'", port.writes[first])
    expect.packet("'1' 0D 04", port.writes[first + 1])
    takes(5, "erase")
    first = takes(7, "configure", FILES)
    assert.is_true(port.times[first + 1] - port.times[first] >= 2)
  end)

  it("error status confirms a write", function()
    local port = scripted(on_read("noise\1" .. answer("E*@", 26)))
    assert.is_true(sign.alpha({ port = port, confirm = true }):release())
    expect.packet(
      packets("'E4' 03 '007E'", "'A0' 03 '0076'", "'F*' 03 '0075'"),
      table.concat(port.writes)
    )
  end)

  for status, meaning in pairs {
    A = "parity",
    B = "baud rate",
    D = "broke off",
    H = "overflow",
    P = "checksum",
    ["`"] = "illegal command",
    ["\127"] = "parity",
  } do
    it(("error status %02X is a nak"):format(status:byte()), function()
      local port = scripted(on_read(answer("E*" .. status)))
      expect.failure("nak", meaning, sign.alpha({ port = port, confirm = true }):show("x"))
      assert.equal(9, #port.writes)
    end)
  end

  for name, reply in pairs {
    ["an echo"] = "",
    ["a damaged answer"] = answer("E*A"):gsub("A", "@", 1),
    ["an answer with no checksum"] = "\0\001000\2E*@\4",
    ["the answer to something else"] = answer("E&6"),
    ["another computer's packet"] = ("\0"):rep(5) .. "\1Z00\2E*@\4",
  } do
    it("write is not confirmed by " .. name, function()
      local port = scripted(on_read(reply))
      expect.failure("timeout", "no answer", sign.alpha({ port = port, confirm = true }):clear())
    end)
  end

  for data, firmware in pairs { ["10184403O"] = "10184403O", ["\00010184403"] = "10184403" } do
    it("information is read, with the firmware " .. firmware, function()
      local port = scripted(on_read(answer('E"' .. data .. "12060058S0070C8,705D", 0)))
      assert.same({
        firmware = firmware,
        firmware_date = "1206",
        hour = 0,
        min = 58,
        hours = 12,
        speaker = true,
        memory = 28872,
        free = 28765,
      }, sign.alpha({ port = port }):info())
    end)
  end

  it("silence is a timeout", function()
    local board = sign.alpha { port = Peer.start("pty", "echo").port, timeout = 0.1, retries = 0 }
    expect.failure("timeout", "check the address", board:info())
  end)

  for _, where in ipairs { "pty", "tcp://127.0.0.1", "udp://127.0.0.1" } do
    it("answers come through " .. where, function()
      local served = signctl.serve("alpha", { where = where, addrs = "5" })
      local board = sign.alpha { port = served.port, addr = 5, confirm = true, gap = 0.01 }
      assert(board:show("Zürich"))
      assert.equal("Zürich", served.read_line())
      expect.failure("nak", "not configured", board:set_image("p", sign.image { "R" }))
      assert.equal(28872, board:info().memory)
      board:close()
    end)
  end
end)

describe("signctl, for an Alpha sign,", function()
  after_each(shell.clean_up)

  it("writes to the file that --slot names", function()
    for _, label in ipairs { "b", "0" } do
      local _, errors = signctl.must("show -t alpha -p preview --trace Hi --slot " .. label)
      expect.contains(expect.hex("\2A" .. label), errors)
    end
    signctl.fails(2, "one ASCII character", "show -t alpha --slot AB -")
  end)

  it("releases the priority file", function()
    local _, errors = signctl.must("clear -t alpha -p preview --trace --release")
    expect.contains(" 02 41 30 04", errors)
    signctl.fails(2, "m500 signs have no priority message", "clear -t m500 --release")
  end)

  it("takes a mode that looks like a number", function()
    local peer = Peer.start("udp")
    signctl.must("clear -t alpha --mode 7E2 -p " .. peer.port)
    expect.packet(packets("'AA' 1B 20 'b'"), peer:received(16))
  end)

  it("takes no echo for a sign", function()
    local words = "probe -t alpha -a 1 --baud 9600 --gap 0 --timeout 0.05 -p "
    signctl.fails(1, "no sign answered", words .. Peer.start("pty", "echo").port)
  end)

  it("finds its address, and leaves its display alone", function()
    local bus = signctl.serve("alpha", { addrs = "77" })
    local found = signctl.must("probe -t alpha --baud 115200 --gap 0 -p " .. bus.port)
    expect.contains("--baud 115200 --mode 8N1 --addr 77\n", found)
    assert.is_nil(found:gsub("addr 77\n", ""):gsub("addr 0\n", ""):find("addr"))
    assert.equal("", bus.stop())
  end)
end)
