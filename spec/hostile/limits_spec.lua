local expect = require "spec.support.expect"
local shell = require "spec.support.shell"

local CAP = 4 * 1024 * 1024 -- on top of the input itself

describe("100 MB of input, under a memory cap,", function()
  local stingy

  setup(function()
    stingy = require "spec.hostile.stingy"()
  end)
  teardown(shell.clean_up)

  local function run(call, cap)
    local code = ([[
      local sign, huge = require "sign", ("é<"):rep(1000):rep(33334)
      local board, counter = sign.m500 { port = "udp://127.0.0.1:9" }, sign.signaltech { addr = 1 }
      return function()
        local finished, result, message = pcall(function() return %s end)
        io.write(finished and message or result)
      end]]):format(call)
    return shell.run(("%s cap %d %s"):format(stingy, cap or CAP, shell.quote(code)))
  end

  for call, refusal in pairs {
    ["board:encode('show', huge)"] = "longer than 65536 bytes",
    ["counter:encode('show', huge)"] = "longer than 65536 bytes",
    ["board:encode('show', sign.message():red(huge))"] = "longer than 65536 bytes",
    ["board:encode('send', huge)"] = "more than 65000 bytes",
    ["sign.markup(huge)"] = "longer than 65536 bytes",
    ["board:encode('show', sign.markup('%s', huge))"] = "longer than 65536 bytes",
    ["board:encode('show', sign.markup('%9.9s', huge))"] = "longer than 65536 bytes",
    ["sign.decode('m500', huge)"] = "longer than 4194304 bytes",
    ["sign.explain('m500', huge)"] = "longer than 4194304 bytes",
    ["sign.simulator('m500'):feed(huge)"] = "longer than 4194304 bytes",
    ["sign.image { huge }"] = "is no color",
    ["sign.m500 { port = huge }"] = "bad port",
    ["sign.m500 { mode = huge }"] = "mode must be",
    ["sign.message():color(huge)"] = "unknown color",
    ["sign.schedule():at(huge, 1)"] = "time of day",
    ["sign.schedule():at('8:00', 1, { days = huge })"] = "names of days",
    ["sign.schedule():between('8:00', '9:00', 1, { dates = huge })"] = "a date such as",
  } do
    it("is refused by " .. call, function()
      assert.matches(refusal, (run(call)))
    end)
  end

  it("would not fit twice", function()
    assert.matches("not enough memory", (run("huge:upper()")))
  end)
end)

describe("a capture of 4 MiB, under a memory cap,", function()
  local MB, stingy = 1000 * 1000, nil

  setup(function()
    stingy = require "spec.hostile.stingy"()
  end)
  teardown(shell.clean_up)

  -- Each is the family, a packet, and how many lines explain it.
  for name, case in pairs {
    ["answers"] = { "signaltech", "16 16 02 06 03", 3 },
    ["numbers"] = { "dcdigital", "'TS01234**'", 5 },
    ["short items"] = { "tricolor", "04 07 '001' 0A '01'" .. (" 17 'A'"):rep(20) .. " 12", 44 },
    ["short commands"] = { "alpha", "00 00 00 00 00 01 'Z00' 02 'E4' 04", 5 },
    ["empty packets"] = { "m500", "00 FF FF 00 00", 3 },
    ["short frames"] = { "m500", "00 FF FF 00 01 '01'" .. (" 'A' FF"):rep(20) .. " FF 00", 46 },
  } do
    local family, packet, lines = case[1], expect.bytes(case[2]), case[3]
    local count = math.floor(4 * 1024 * 1024 / #packet)

    local function run(cap, body, after)
      local path = shell.write_file(shell.folder() .. "/capture", packet:rep(count))
      local code = ([[
        local sign, family, path = require "sign", %q, %q
        local bytes = io.open(path, "rb"):read("*a")
        return function() %s end]]):format(family, path, body)
      local command = ("%s cap %d %s %s"):format(stingy, cap, shell.quote(code), after or "")
      return tonumber((shell.must(command)))
    end

    it("is decoded and explained when it holds " .. name, function()
      local all_lines = count * (lines + 1) - 1
      assert.equal(count, run(400 * MB, "print(#sign.decode(family, bytes))"))
      assert.equal(all_lines, run(400 * MB, "io.write(sign.explain(family, bytes))", "| wc -l"))
      local command = 'require("signctl.main") { "explain", "-t", family, "--file", path }'
      assert.equal(all_lines, run(40 * MB, command, "| wc -l"))
    end)
  end
end)
