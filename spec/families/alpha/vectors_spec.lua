local expect = require "spec.support.expect"
local sign = require "sign"

local vectors = require "spec.support.vectors" "alpha"
if not vectors then
  return
end

local function packet_of(id)
  local packets = assert(sign.decode("alpha", expect.bytes(vectors[id])))
  assert.equal(1, #packets)
  return packets[1]
end

local function show(markup, file, options)
  return sign.alpha(options):encode("show", sign.markup(markup), { file = file })
end

local function nth_packet(n, bytes)
  return (bytes:match(("[^\4]*\4"):rep(n - 1) .. "([^\4]*\4)"))
end

local function answer_of(addr, setup, request)
  local simulator = sign.simulator("alpha", { addr = addr })
  setup(sign.alpha { port = simulator })
  return simulator:feed(expect.bytes(vectors[request]))
end

local FRIDAY = { year = 2026, month = 6, day = 19, hour = 14, min = 30 }

local function arrow()
  local rows = { ("."):rep(9) }
  for row in (". ...R ...RR ...RRR ...RRRR RRRRRRRR RRRRRRRRG RRRRRRRR"):gmatch("%S+") do
    rows[#rows + 1] = row
  end
  for index = 10, 15 do
    rows[index] = rows[16 - index]
  end
  return sign.image(rows)
end

-- The others have a wildcard, several recipients, nested commands, a read that no method makes,
-- or another spelling of "always" (a24).
local builds = {
  a01 = show("HELLO", "A", { effect = false }),
  a03 = show("HELLO", "A", { effect = false, checksum = true }),
  a08 = answer_of(6, function(board)
    assert(board:configure { { label = "C", type = "text", size = 9 } })
    assert(board:send(show("FILE C", "C", { effect = false })))
  end, "a07"),
  a09 = show("<scroll bottom>HELLO", "D"),
  a10 = show("<snow top>Hello There<rotate top><frame bottom><cartoon welcome>", ">"),
  a11 = show("<frame flash><font full>EMERGENCY", "0"),
  a12 = sign.alpha():encode("release"),
  a13 = nth_packet(1, sign.alpha():encode("set_clock", FRIDAY)),
  a15 = answer_of(4, function(board)
    assert(board:set_clock(FRIDAY))
  end, "a14"),
  a16 = nth_packet(
    2,
    sign.alpha():encode("configure", {
      { label = "A", type = "text", size = 256 },
      { label = "m", type = "image", height = 7, width = 60, colors = 1 },
      { label = "l", type = "string", size = 10 },
    })
  ),
  a17 = sign.alpha():encode("set_string", "1", "7,345"),
  a19 = answer_of(8, function(board)
    assert(board:configure { { label = 2, type = "string", size = 9 } })
    assert(board:set_string(2, "8,234,000"))
  end, "a18"),
  a20 = sign.alpha({ model = "4160c" }):encode("set_image", "A", arrow()),
  a21 = show("<immediate><red>SALE <green>today"),
  a28 = sign.alpha():encode("beep", { pitch = 160, seconds = 0.5, count = 4 }),
  a30 = show("<hold top><red>TOP<up bottom><green>LOW", "A", { model = "4120c" }),
  a36 = sign.alpha({ addr = 1, checksum = true }):encode("info"),
  a37 = nth_packet(3, sign.alpha({ addr = 1, confirm = true }):encode("clear")),
}

describe("the Alpha vector", function()
  for id, hex in pairs(vectors) do
    it(id .. " decodes, with nothing unknown", function()
      assert.is_table(packet_of(id).commands[1])
      assert.is_nil(sign.explain("alpha", expect.bytes(hex)):find("unknown"))
    end)
  end

  for id, bytes in pairs(builds) do
    it(id .. " is rebuilt", function()
      expect.packet(vectors[id], bytes)
    end)
  end

  it("a06 has three recipients", function()
    assert.same(
      { { model = "4120c", addr = 1 }, { model = "r", addr = "1?" }, { model = "U", addr = 38 } },
      packet_of("a06").recipients
    )
  end)

  it("a31 sets the time, the weekday and the format", function()
    assert.same({
      { type = "time", hour = 9, min = 5 },
      { type = "weekday", weekday = "mon" },
      { type = "hours", hours = 24 },
    }, packet_of("a31").commands)
  end)

  it("a33 has a file's times and days", function()
    local commands = packet_of("a33").commands
    assert.same({ { label = "A", from = "08:00", to = "17:00" } }, commands[1].files)
    assert.same({ { label = "A", first_day = "mon", last_day = "fri" } }, commands[2].files)
  end)

  it("a24 has files that never run", function()
    assert.same(
      { label = "5", type = "text", locked = false, size = 100, from = "never", to = "never" },
      packet_of("a24").commands[1].files[7]
    )
  end)
end)
