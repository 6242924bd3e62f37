local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local shell = require "spec.support.shell"
local sign = require "sign"

local bytes = expect.bytes

local function wired(family, options)
  local simulator = sign.simulator(family, options)
  options.port = simulator
  return sign[family](options), simulator
end

-- After these cuts, the next packet's first bytes make a whole packet of the cut one, for any
-- reader: "T" and "S" are a group and a channel, and 00 both ends and starts an M500 packet.
local COMPLETED_BY_NEXT =
  { ["dcdigital@7"] = true, ["dcdigital@8"] = true, ["m500@4"] = true, ["m500@10"] = true }

describe("the simulator", function()
  after_each(shell.clean_up)

  for family, packets in pairs {
    signaltech = { "16 16 02 01 06 01 00 00 00 31 37 03", "16 16 02 01 06 01 00 00 32 33 07 03" },
    dcdigital = { "'TS0:::1**'", "'TS0::23**'" },
    tricolor = { "04 07 '001' 0A '01' '1' 12", "04 07 '001' 0A '01' 09 '23' 02 12" },
    m500 = {
      "00 FF FF 00 01 '01' '1' FF FF 00",
      "00 FF FF 00 0B 01 FF 01 '01' EF B0 '23' FF FF 00",
    },
  } do
    local first, second = bytes(packets[1]), bytes(packets[2])

    it("takes a " .. family .. " stream that is split anywhere, with noise", function()
      local input = "\255\1noise" .. first .. "\255\22\4T" .. second
      for cut = 0, #input do
        local simulator = sign.simulator(family)
        simulator:feed(input:sub(1, cut))
        assert.equal(cut == #input, simulator:text() == "23")
        simulator:feed(input:sub(cut + 1))
        assert.equal("23", simulator:text())
      end
    end)

    it("finds the next " .. family .. " packet after a cut one", function()
      for cut = 1, #first - 1 do
        local simulator = sign.simulator(family)
        for byte in (first:sub(1, cut) .. second):gmatch(".") do
          simulator:feed(byte)
        end
        assert.equal(not COMPLETED_BY_NEXT[family .. "@" .. cut], simulator:text() == "23", cut)
      end
    end)
  end

  it("finds an M500 packet that comes whole after one cut at any byte", function()
    local first = bytes "00 FF FF 00 0B 01 FF 01 '01' 'old' FF FF 00"
    for cut = 1, #first - 1 do
      local simulator = sign.simulator("m500")
      simulator:feed(first:sub(1, cut))
      simulator:feed(first:gsub("old", "new"))
      assert.equal("new", simulator:text(), cut)
    end
  end)

  it("answers as a Signal-Tech sign does", function()
    local simulator = sign.simulator("signaltech", { addr = 58 })
    expect.packet("16 16 02 06 03", simulator:feed(bytes "16 16 02 3A 06 01 00 00 32 33 3C 03"))
    expect.packet("16 16 02 15 03", simulator:feed(bytes "16 16 02 3A 06 01 00 00 39 39 00 03"))
    assert.equal("", simulator:feed(bytes "16 16 02 0A 03 01 30 30 30 30 08 03"))
    assert.equal("23", simulator:text())
    assert.equal("", simulator:feed(bytes "16 16 02 3A 03 00 30 30 30 30 39 03"))
    assert.equal("CLSd", simulator:text())
    expect.failure("timeout", "no answer", sign.signaltech({ port = simulator, addr = 59 }):show(1))
  end)

  it("obeys groups, channels and addresses", function()
    for _, case in ipairs {
      {
        "dcdigital",
        { group = "A", channel = "B" },
        { group = "A" },
        { group = "A", channel = "C" },
      },
      { "tricolor", { addr = 7 }, { addr = 7 }, { addr = 1 } },
      { "m500", { addr = 7 }, { addr = { 6, 7 } }, { addr = 8 } },
      { "m500", { addr = 7 }, { addr = false }, { addr = { 0, 1 } } },
    } do
      local family, simulator = case[1], sign.simulator(case[1], case[2])
      simulator:feed(sign[family](case[3]):encode("show", 1))
      simulator:feed(sign[family](case[4]):encode("show", 2))
      assert.equal("1", simulator:text())
    end
  end)

  it("runs DC-Digital clocks and timers", function()
    local clock, simulator = fake_clock(), sign.simulator("dcdigital")
    for _, step in ipairs {
      { "TC01259**", 61, "1:00" },
      { "TD00105**", 30, "01:05" },
      { "TD3xxxx**", 6, "00:59" },
      { "TU2xxxx**", 9, "00:50" },
      { "TD2xxxx**", 9, "00:50" },
      { "TD3xxxx**", 99, "00:00" },
      { "TD19999**", 1, "99:98" },
      { "TU15958**", 3, "00:01" },
    } do
      simulator:feed(step[1])
      clock.elapsed = clock.elapsed + step[2]
      assert.equal(step[3], simulator:text())
    end
  end)

  it("shows tricolor frames, lines and fields", function()
    fake_clock()
    local board, simulator = wired("tricolor", {})
    board:set_clock { year = 2026, month = 12, day = 25, hour = 8, min = 5 }
    board:show(sign.markup("at <time><up><lines>Today<bottom><date></lines><double_jump><time>"))
    assert.equal("at 08:05\n  Today\nDEC 25 26\n08:05", simulator:text())
  end)

  it("keeps M500 files, playlists and the sign's own schedule", function()
    local clock = fake_clock()
    local board, simulator = wired("m500", {})
    board:packet():file(1, "one"):file(2, sign.markup("<symbol phone>two<up><time>")):send()
    board:set_clock { year = 2026, month = 12, day = 21, hour = 8, min = 59 }
    assert.equal("[phone]two\n08:59", simulator:text())
    board:set_playlist(0, { 1, 1 })
    board:set_schedule(0, { days = "mon", from = "9:00", to = "9:01", files = 2 })
    board:packet():set_off_time("9:02"):set_on_time("9:03"):send()
    for _, text in ipairs { "one\none", "[phone]two\n09:00", "one\none", "", "one\none" } do
      assert.equal(text, simulator:text())
      clock.elapsed = clock.elapsed + 60
    end
    board:packet({ erase = true }):send()
    assert.equal("", simulator:text())
  end)
end)
