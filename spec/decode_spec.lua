local expect = require "spec.support.expect"
local sign = require "sign"

local bytes = expect.bytes
local REQUEST, ACK = "16 16 02 3A 06 01 00 00 32 33 3C 03 ", "16 16 02 06 03 "

local function decode(family, notation, options)
  return assert(sign.decode(family, bytes(notation), options))
end

local function items(list)
  local result = {}
  for index, item in ipairs(list) do
    result[index] = item.type .. (item.value ~= nil and "=" .. item.value or "")
  end
  return table.concat(result, " ")
end

describe("decode", function()
  it("reads Signal-Tech requests and answers in a row", function()
    assert.same(
      {
        { addr = 58, command = "number", ack = true, text = "  23", checksum = 60 },
        { command = "ack" },
        { addr = 6, command = "closed", ack = true, checksum = 4 },
        { command = "nak" },
        { command = "ack" },
      },
      decode("signaltech", REQUEST .. ACK .. "16 16 02 06 03 01 '0000' 04 03 16 16 02 15 03" .. ACK)
    )
  end)

  it("reads Signal-Tech by length, whatever the address and checksum", function()
    assert.same(
      { { addr = 3, command = "number", ack = false, text = "11", checksum = 3 } },
      decode("signaltech", "16 16 02 03 00 00 '11' 03 03", { digits = 2 })
    )
  end)

  it("reads DC-Digital", function()
    assert.same({
      { command = "clock", hours = 12, hour = 0, min = 34, group = "A", channel = "B" },
      { command = "countup", action = "pause", group = "*", channel = "*" },
      { command = "countdown", action = "hold", min = 99, sec = 99, group = "A", channel = "*" },
      { command = "number", text = " 5.00", group = "A", channel = "A" },
    }, decode("dcdigital", "'TC11234ABTU2' 00 FF 'ab**TD09999A*TS2:500AA'"))
  end)

  it("reads tricolor messages and parameters", function()
    local packets = decode(
      "tricolor",
      "04 07 '012' 0A '01' 1F 17 'Hi' 0F 16 0F 10 10 10 03 14 7F 1A 12"
        .. "04 07 '001' 1B 46 '122526' 1B 43 '2' 1B 4D '03 99 25 99 08 30 01' 12"
    )
    assert.equal(12, packets[1].addr)
    assert.equal(
      "effect=wipe color=red text=Hi flash time flash pause=1.5 align=left double glyph=127 freeze",
      items(packets[1].items)
    )
    assert.same({
      { type = "date", month = 12, day = 25, year = 2026 },
      { type = "flash_rate", hz = 2 },
      { type = "event", slot = 3, day = 25, hour = 8, min = 30, message = 1 },
    }, packets[2].parameters)
  end)

  it("reads M500 frames, in the device's character set", function()
    local notation =
      "00 FF FF 01 0B 01 02 FF 01 '07' 0A EF B6 'K' 94 EF 98 EF CC FF 00 EF E1 EF 7E FF FF 00"
    local packet = decode("m500", notation, { charset = "western" })[1]
    assert.same({ 1, 2 }, packet.addr)
    assert.is_true(packet.erase)
    assert.equal(7, packet.sections[1].file)
    local frames = packet.sections[1].frames
    assert.equal(
      "effect=cover_to_center color=green text=Kö graphic=city pause=10",
      items(frames[1])
    )
    assert.equal("effect=cyclic sound=2 unknown=126", items(frames[2]))
    expect.contains("text=K glyph=148", items(decode("m500", notation)[1].sections[1].frames[1]))
  end)

  it("reads M500 settings, where FF may be data", function()
    assert.same(
      {
        { type = "alarm", count = 255, minutes = 255 },
        {
          type = "schedule",
          id = 1,
          days = "sun,sat",
          from = "08:00",
          through = "17:59",
          files = { 1, 12 },
        },
        { type = "playlist", id = 0, files = { 3, 4 } },
        { type = "off_time", hour = 22, min = 0, sec = 5 },
      },
      decode(
        "m500",
        "00 FF FF 00 04 FF FF FF 02 '1' 41 '080017590112' FF 01 '*003 04' FF FF 07 '220005' FF 00"
      )[1].sections
    )
  end)

  it("reads an M500 image with or without a terminator", function()
    for _, ending in ipairs { " 00", " FF 00" } do
      local notation = "00 FF FF 00 09 '2'" .. (" FF"):rep(140) .. (" 00"):rep(140) .. ending
      local rows = decode("m500", notation)[1].sections[1].rows
      assert.equal(("R"):rep(560), table.concat(rows))
    end
  end)

  it("gives the offset of the first byte that is in no whole packet", function()
    for part, notation in pairs {
      ["offset 0: no packet"] = "FF" .. REQUEST,
      ["offset 12: the packet there is cut"] = REQUEST .. "16 16 02 3A 06",
      ["offset 5: the packet there has a wrong checksum"] = ACK .. REQUEST:gsub("3C", "3D"),
    } do
      expect.failure("invalid", part, sign.decode("signaltech", bytes(notation)))
    end
    assert.same({}, sign.decode("m500", ""))
    expect.failure("invalid", "longer than", sign.decode("m500", ("x"):rep(4 * 1024 * 1024 + 1)))
  end)

  it("shares equal items only past 1 MiB, and gives the same values", function()
    local packet = bytes "04 07 '001' 0A '01' 17 'A' 0F 17 'B' 10 05 10 10"
      .. (" "):rep(4000)
      .. bytes "12"
    local short, long = sign.decode("tricolor", packet), sign.decode("tricolor", packet:rep(300))
    assert.same(short[1], long[300])
    assert.is_false(rawequal(short[1].items[1], short[1].items[4]))
    assert.is_true(rawequal(long[1].items[1], long[300].items[4]))
  end)

  it("raises on an unknown family", function()
    expect.mistake('did you mean "tricolor"', function()
      sign.decode("tricolour", "")
    end)
  end)
end)

describe("explain", function()
  it("gives a line for each field, in decimal, and passes over noise", function()
    assert.equal(
      [[
    0  FF                       noise (1 byte)

    1  16 16 02                 start
    4  3A                       addr 58
    5  06                       command number
    6  01                       ack true
    7  00                       fault: the packet is cut short

    8  16 16 02                 start
   11  06                       command ack
   12  03                       end

   13  16 16 02                 start
   16  3A                       addr 58
   17  06                       command number
   18  01                       ack true
   19  00 00 32 33              text "  23"
   23  3D                       checksum 61 is wrong: it should be 60
   24  03                       end
]],
      sign.explain(
        "signaltech",
        bytes("FF 16 16 02 3A 06 01 00" .. ACK .. REQUEST:gsub("3C", "3D"))
      )
    )
  end)

  local ALPHA = "00 00 00 00 00 01 'Z00' 02 "

  -- Each is the family, a packet, the last field that is good, and the fault.
  for _, case in ipairs {
    { "signaltech", "16 16 02 3A 55 01 '  23' 00 03", "addr 58", "unknown command 55" },
    { "signaltech", "16 16 02 3A 06 07", "command number", "expected 00 or 01 for ack, not 07" },
    { "signaltech", REQUEST:gsub("03 $", "04") .. "", "checksum 60", "expected 03, not 04" },
    { "dcdigital", "'TS012x4**'", "command number", "expected a digit or a blank, not 78" },
    { "dcdigital", "'TS01234*!'", "group *", "unknown channel 21" },
    { "tricolor", "04 07 '0x1'", "start", "expected a digit, not 78" },
    { "tricolor", "04 07 '001' 0A '01' 'Hi' 8F 12", 'text "Hi"', "unknown code 8F" },
    { "tricolor", "04 07 '001' 0A '01' 'Hi'", 'text "Hi"', "the packet is cut short" },
    { "m500", "00 FF FF 00 33 FF 00", "erase false", "unknown section 33" },
    { "m500", "00 FF FF 00 01 '01Hi' 00", 'text "Hi"', "the packet ends inside a frame" },
    { "alpha", ALPHA .. "'AAHi'", 'text "Hi"', "the packet is cut short" },
    { "alpha", ALPHA .. "'E$AAU01G0FF00' 04", "locked false", "expected a hex digit, not 47" },
    { "alpha", ALPHA .. "'E 2500' 04", "type time", "expected a number from 0 to 23, not 25" },
    { "alpha", ALPHA .. "'AA" .. ("x"):rep(70000) .. "' 04", 'x"', "the packet has no end" },
  } do
    it(("reads %s up to the fault: %s"):format(case[1], case[4]), function()
      local text = sign.explain(case[1], bytes(case[2]))
      local good, fault = text:match("([^\n]*)\n[ %x.]*fault: ([^\n]*)")
      assert.equal(case[3], good:sub(-#case[3]))
      expect.contains(case[4], fault)
    end)
  end

  it("gives the bytes of an unknown code", function()
    for notation, words in pairs {
      ["'AA' 1B 20 6E 54"] = "unknown effect 6E 54\n",
      ["'AA' 1B 'aHi'"] = "unknown position 1B 61\n",
      ["'AA' 1C 'X'"] = "unknown color 1C 58\n",
      ["'AA' 1D '07'"] = "unknown attribute 1D 30 37\n",
      ["'AA' 0A"] = "unknown code 0A\n",
      ["'X1'"] = "type unknown: command 58\n",
      ["'E/00'"] = "type unknown: setting 2F\n",
    } do
      expect.contains(words, sign.explain("alpha", bytes(ALPHA .. notation .. " 04")))
    end
    local packet = bytes "00 FF FF 00 01 '01' EF 7E FF FF 00"
    expect.contains("unknown code EF 7E\n", sign.explain("m500", packet))
  end)

  it("points out an Alpha string or image that is called, but has no room", function()
    local memory = ALPHA .. "'E$AAU0100FF001BL00100000' "
    local call = ALPHA .. "'AA' 10 '1' 10 '2' 14 '1' 04"
    local text = sign.explain("alpha", bytes(memory .. "04" .. call))
    assert.matches("string 1\n.*string 2: never given room.*image 1: never given room", text)
    text = sign.explain("alpha", bytes(memory .. "04" .. ALPHA .. "'E$' 04" .. call))
    expect.contains("string 1: never given room", text)
    text = sign.explain("alpha", bytes(memory .. "03 '0000' 04" .. call))
    expect.contains("string 1: not given room in these bytes", text)
  end)

  it("keeps a long field on one line", function()
    local text = sign.explain("m500", sign.m500():encode("show", "Hi"))
    expect.contains("    4  0B 00 01 02 03 04 05 ..  addr 0-127\n", text)
  end)

  it("prints no control character, whatever it is given", function()
    local text = sign.explain("signaltech", bytes "16 16 02 00 06 00 1B 5B 32 4A 3E 03")
    expect.contains('text "?[2J"', text)
  end)
end)
