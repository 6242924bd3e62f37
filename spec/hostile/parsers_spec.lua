-- Seeded input for the parsers that are written in Lua. Each must accept it or name the fault.
local expect = require "spec.support.expect"
local hex = require "signctl.cli.hex"
local new_random = require "spec.support.random"
local sign = require "sign"
local times = require "sign.times"

local ROUNDS = tonumber(os.getenv("FUZZ_ROUNDS") or 3000)

-- Runs a check on strings that are put together from the pieces, and now and then any byte.
local function fuzz(pieces, check)
  local random, parts, accepted = new_random(#pieces), {}, 0
  for piece in pieces:gmatch("[^|]+") do
    parts[#parts + 1] = piece
  end
  for _ = 1, ROUNDS do
    local text = ""
    for _ = 1, random(1, 6) do
      text = text
        .. (random(1, 30) == 1 and string.char(random(0, 255)) or parts[random(1, #parts)])
    end
    local finished, result = pcall(check, text)
    assert(finished, ("%q: %s"):format(text, tostring(result)))
    accepted = accepted + (result and 1 or 0)
  end
  assert.is_true(accepted > ROUNDS / 100 and accepted < ROUNDS, accepted)
end

-- A mistake is raised at our line; a fault in the library would be raised at one of its own.
local function accepts(action, ...)
  local finished, result, message, code = pcall(action, ...)
  assert(finished or result:find("^[^:]*_spec%.lua:%d+: [^%c]*$"), result)
  assert(not finished or result or code == "invalid" and not message:find("%c"), message)
  return finished and result
end

describe("seeded input", function()
  it("for markup is refused, or can be encoded, simulated and drawn", function()
    local pieces = "<|>|<<|<red>|<wipe left>|<up>|<flash>|</flash>"
      .. "|<lines>|<bottom>|</lines>|<time>|<double>|<scroll>"
      .. "|<pause |<font |<glyph |1.5>|wide>|0x7f>|<freeze>|<symbol key>|%s|%5.1f|%|%%|a|é| |\n"
    local count = 0
    fuzz(pieces, function(text)
      local message = accepts(sign.markup, text, "one", 2, 3, 4, 5, 6)
      for _, family in ipairs(message and { "tricolor", "m500", "alpha" } or {}) do
        local simulator = sign.simulator(family)
        local shown, _, code = sign[family]({ port = simulator }):show(message)
        assert(shown or code == "invalid" or code == "unsupported")
        count = count + 1
        assert(
          simulator:text()
            and (count % 7 > 0 or simulator:render("svg") and simulator:render("ansi"))
        )
      end
      return message
    end)
  end)

  it("for ports is refused, or names a port that reads back the same", function()
    fuzz("tcp://|udp://|tcp://a|UDP://[::1]|[|]|:|:23|:99999|/|a.b|%eth0|@|1|::", function(port)
      local device = accepts(sign.dcdigital, { port = port }) -- made, and never opened
      local name = device and tostring(device):match(" on (.*)")
      assert(not name or tostring(sign.dcdigital { port = name }) == tostring(device))
      return device
    end)
  end)

  it("for times is refused, or is within the day", function()
    fuzz("8|12|0|24|:00|:59|:60|:|.|.30| |am|PM|p.m.|-|noon", function(text)
      local seconds = accepts(times.time_of_day, text, "the time")
      assert(not seconds or seconds >= 0 and seconds <= 86400 and seconds % 1 == 0)
      return seconds
    end)
  end)

  it("for days and dates is refused, or comes to pass", function()
    local pieces = "mon|Fri|weekends|-|,| |12-25|02-29|2027-|..|13|00|-01"
    fuzz(pieces, function(text)
      local applies = false
      for _, key in ipairs { "days", "dates" } do
        local schedule = sign.schedule()
        if accepts(schedule.between, schedule, "8:00", "9:00", "x", { [key] = text }) then
          applies = assert(select(2, schedule:resolve(86400 * 2)))
        end
      end
      return applies
    end)
  end)

  it("for hex is refused, or gives no more bytes than it has digits", function()
    fuzz("16|0x|0X3a|\\x|FF|a| |, |\n|g|1616", function(text)
      local bytes = accepts(hex.parse, text)
      assert(not bytes or #bytes <= select(2, text:gsub("%x", "")))
      return bytes
    end)
  end)

  it("for hex, in any style that people paste, gives the bytes that it spells", function()
    local random = new_random(1)
    local styles = { "%02X ", "%02x", "0x%02X, ", "0X%x,", "\\x%02x", "%02x:", "%02X\r\n" }
    for _ = 1, ROUNDS do
      local style, text, bytes = styles[random(1, #styles)], "", ""
      for _ = 1, random(1, 8) do
        local byte = random(0, 255)
        text, bytes = text .. style:format(byte), bytes .. string.char(byte)
      end
      assert.equal(expect.hex(bytes), expect.hex(hex.parse(text)), text)
    end
  end)
end)
