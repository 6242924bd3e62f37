local expect = require "spec.support.expect"
local Server = require "spec.support.device_server"
local shell = require "spec.support.shell"
local sign = require "sign"

local ACK = expect.bytes "16 16 02 06 03"
local HI = "00 FF FF 00 0B 01 FF 01 '01' 02 'Hi' FF FF 00 "
local BANNER = "\r\nser2net port 2000 device /dev/ttyS0 [9600 N81] (Debian GNU/Linux)\r\n\r\n"
local OPENING = "FF FD 06 FF FD 06 FF FB 00 FF FD 00 "
local EVERY_BYTE = ""
for byte = 0, 255 do
  EVERY_BYTE = EVERY_BYTE .. string.char(byte)
end

local function board(port, options)
  options = options or {}
  options.port, options.addr, options.gap = port, 1, 0
  return sign.m500(options)
end

-- Returns a counter, and a function that takes what it has received.
local function counter(port, addr)
  local received = ""
  local function trace(direction, bytes)
    received = received .. (direction == "rx" and bytes or "")
  end
  local device = sign.signaltech { port = port, addr = addr, retries = 0, gap = 0, trace = trace }
  return device, function()
    local all = received
    received = ""
    return all
  end
end

local function answering(answer)
  return function(bytes)
    return bytes:find("\3$") and answer
  end
end

local function echo(bytes)
  return bytes
end

local function expect_line(notation, server)
  sign.sleep(0.01)
  expect.packet(notation, server.line)
end

describe("a device server", function()
  after_each(shell.clean_up)

  for _, pair in ipairs {
    "tcp tcp",
    "tcp socket",
    "telnet tcp",
    "telnet telnet",
    "rfc2217 tcp",
    "rfc2217 telnet",
    "rfc2217 rfc2217",
  } do
    local mode, scheme = pair:match("(%S+) (%S+)")
    describe(("in %s mode, through %s://,"):format(mode, scheme), function()
      it("passes on every byte, in a packet of the greatest size", function()
        local server = Server.start { mode = mode, banner = BANNER }
        local bytes = EVERY_BYTE .. "\r\0\r\n" .. ("\255"):rep(64740)
        assert(board(server:url(scheme), { baud = 1e6 }):send(bytes))
        sign.sleep(0.01)
        assert.is_true(bytes == server.line)
      end)

      it("brings every byte back from a counter whose checksum is FF", function()
        local server = Server.start { mode = mode, sign = answering(EVERY_BYTE .. ACK) }
        local device, received = counter(server:url(scheme), 249)
        assert(device:show(23))
        expect.packet("16 16 02 F9 06 01 00 00 32 33 FF 03", server.line)
        assert.equal(EVERY_BYTE .. ACK, received())
      end)
    end)
  end

  it("is understood wherever its answer is split", function()
    local commands = expect.bytes "FF F1 FF FA 2C 6B FF FF FF F0 FF FB 01 FF FA 2C 64 'name' FF F0"
    local stream = Server.escape(EVERY_BYTE) .. commands .. "\255\255" .. ACK
    local server = Server.start { mode = "telnet" }
    local device, received = counter(server:url(), 58)
    for split = 1, #stream - 1 do
      function server.sign()
        server:write(stream:sub(1, split))
        server:after(0.1, "write", stream:sub(split + 1))
      end
      assert(device:show(23))
      assert.equal(EVERY_BYTE .. "\255" .. ACK, received())
    end
  end)

  it("is understood wherever its greeting is split, though text comes first", function()
    local greeting = "Hi\r\n" .. Server.GREETINGS.rfc2217
    local server = Server.start { mode = "rfc2217", greeting = "" }
    for split = 1, #greeting - 1 do
      function server.welcome()
        server:write(greeting:sub(1, split))
        server:after(0.1, "write", greeting:sub(split + 1))
        server:after(0.1, "greet")
      end
      assert(board(server:url("tcp"), { keep_open = false, retries = 0 }):show("Hi"))
      expect_line(HI:rep(split), server)
    end
  end)

  it("has each request answered once, and only binary and no-go-ahead granted", function()
    local greeting = Server.GREETINGS.rfc2217:rep(2) .. "\255\253\24"
    local server = Server.start { mode = "telnet", greeting = greeting, marks = 0 }
    assert(board(server:url()):send("x"))
    expect.packet(OPENING .. "FF FD 03 FF FB 03 FF FE 01 FF FC 2C FF FC 18 'x'", server.wire)
  end)

  it("need not greet first, if the port says telnet", function()
    for _, mode in ipairs { "telnet", "rfc2217" } do
      local server = Server.start { mode = mode, greeting = "" }
      assert(board(server:url(), { retries = 0 }):show("Hi"))
      expect_line(HI, server)
      shell.clean_up()
    end
  end)

  describe("that greets late", function()
    local function start()
      return Server.start {
        mode = "telnet",
        welcome = function(server)
          server:after(0.3, "greet")
        end,
      }
    end

    it("fails the packet that it has changed, and names telnet://", function()
      expect.failure("io", "use telnet://", board(start():url("tcp"), { retries = 0 }):show("Hi"))
    end)

    it("gets the right bytes at the next attempt", function()
      local server = start()
      assert(board(server:url("tcp")):show("Hi"))
      expect.packet(HI, server.line:sub(-#expect.bytes(HI)))
      assert.equal(2, server.clients)
    end)
  end)

  describe("with a raw port", function()
    for name, case in pairs {
      ["a banner"] = { banner = BANNER },
      ["a stray FF"] = { banner = "\255" },
      ["FF FF"] = { banner = "\255\255\251\1" },
      ["a request for no known option"] = { banner = "\255\251\200" },
      ["a sign's bytes that hold a request"] = { banner = "\22\255\251\1" },
      ["an echo"] = { sign = echo },
    } do
      it("is not taken for telnet because of " .. name, function()
        local server = Server.start { mode = "tcp", banner = case.banner, sign = case.sign }
        local device = board(server:url(), { retries = 0 })
        assert(device:show("Hi"))
        assert(device:show("Hi"))
        expect_line(HI:rep(2), server)
      end)
    end

    it("may echo a packet that looks like a greeting", function()
      local server = Server.start { mode = "tcp", sign = echo }
      local device = board(server:url(), { retries = 0 })
      assert(device:send("a\255\251\1"))
      assert(device:show("Hi"))
      expect_line("'a' FF FB 01 " .. HI, server)
    end)

    for scheme, opening in pairs { telnet = OPENING, rfc2217 = OPENING .. "FF FB 2C" } do
      for code, behaviour in pairs { timeout = false, io = echo } do
        it(("gets no packet through %s://, and is %s"):format(scheme, code), function()
          local server = Server.start { mode = "tcp", banner = BANNER, sign = behaviour }
          expect.failure(code, "use tcp://", board(server:url(scheme), { retries = 0 }):show("Hi"))
          expect_line(opening, server)
        end)
      end
    end
  end)

  describe("with RFC 2217", function()
    local function settings(baud, bits, parity, stop)
      local notation = "FF FA 2C 01 %s FF F0 FF FA 2C 02 %s FF F0 FF FA 2C 03 %s FF F0 "
        .. "FF FA 2C 04 %s FF F0 FF FA 2C 05 01 FF F0 "
      return notation:format(baud, bits, parity, stop)
    end

    it("is given each device's speed and framing, when they change", function()
      local server = Server.start { mode = "rfc2217", greeting = "", marks = 0 }
      local first = board(server:url(), { baud = 9600, mode = "7E1" })
      local second = board(server:url(), { baud = 2400, mode = "7E2" })
      local third = board(server:url(), { baud = 511, mode = "8O1" })
      assert(first:send("a") and first:send("b") and second:send("c") and third:send("d"))
      assert(first:send("e"))
      sign.sleep(0.01)
      local notation = table.concat {
        OPENING .. "FF FB 2C",
        settings("00 00 25 80", "07", "03", "01") .. "'ab'",
        settings("00 00 09 60", "07", "03", "02") .. "'c'",
        settings("00 00 01 FF FF", "08", "02", "01") .. "'d'",
        settings("00 00 25 80", "07", "03", "01") .. "'e'",
      }
      expect.packet(notation, server.wire)
    end)

    it("may round the speed", function()
      assert(board(Server.start({ mode = "rfc2217", sets = { "\0\0\9\100" } }):url()):show("Hi"))
    end)

    for name, case in pairs {
      ["sets another speed"] = { "io", "9600 baud, 8N1, in place of 2400", { "\0\0\37\128" } },
      ["sets another parity"] = { "io", "8E1, in place of 2400, 8N1", { [3] = "\3" } },
      ["does not confirm the speed"] = { "timeout", "did not confirm", { false } },
      ["does not confirm the stop bits"] = { "timeout", "did not confirm", { [4] = false } },
      ["has it turned off"] = { "io", "without RFC 2217; use telnet://", mode = "telnet" },
    } do
      it("gets no packet if it " .. name, function()
        local server = Server.start { mode = case.mode or "rfc2217", sets = case[3] }
        expect.failure(case[1], case[2], board(server:url("rfc2217")):show("Hi"))
        expect_line("", server)
      end)
    end
  end)

  describe("that answers timing marks", function()
    for code, case in pairs {
      timeout = { "did not read the packet", 60 },
      io = { "dropped the packet", 0.5 },
    } do
      it("is not believed until it has read the packet: " .. code, function()
        local server = Server.start { mode = "telnet" }
        local device = board(server:url(), { retries = 0 })
        assert(device:show("Hi"))
        server.is_reading = false
        server:after(case[2], "hang_up")
        expect.failure(code, case[1], device:show("Hi"))
      end)
    end

    it("is not waited for if it answers only the first", function()
      local server = Server.start { mode = "telnet", marks = 1 }
      assert(board(server:url(), { retries = 0 }):show("Hi"))
      expect_line(HI, server)
    end)
  end)
end)
