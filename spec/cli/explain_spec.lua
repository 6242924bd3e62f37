local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local sign = require "sign"
local signctl = require "spec.support.signctl"

local HEX = "16 16 02 3A 06 01 00 00 32 33 3C 03"
local EXPLAIN = "explain -t signaltech "

describe("signctl explain", function()
  after_each(shell.clean_up)

  it("takes hex as people paste it, and raw captures", function()
    local expected = sign.explain("signaltech", expect.bytes(HEX))
    for _, words in ipairs {
      HEX,
      HEX:lower():gsub(" ", "") .. "",
      HEX:gsub("%x%x", "0x%0,") .. "",
      "'{" .. HEX:gsub("0?(%x+)", "0X%1,") .. "}'",
      HEX:gsub(" ?(%x%x)", "\\x%1") .. "",
      shell.quote((HEX:gsub(" ?(%x%x)", "\\x%1"))),
      "--file " .. shell.write_file(shell.folder() .. "/capture", expect.bytes(HEX)),
    } do
      assert.equal(expected, (signctl.must(EXPLAIN .. words)))
    end
    assert.equal(expected, (signctl.run(EXPLAIN .. "-", HEX:gsub(" ", "\r\n") .. "")))
  end)

  it("points at a wrong checksum and a cut packet, and goes on", function()
    local output = signctl.must(EXPLAIN .. HEX:gsub("3C", "3D") .. " 16 16 02 3A " .. HEX)
    assert.matches("61 is wrong.*cut short.*checksum 60", output)
  end)

  it("remembers an Alpha sign's files all through a long capture", function()
    local head = "\0\0\0\0\0\1Z00\2"
    local capture = head .. "E$1BL00100000\4" .. (head .. "AA\0161\0162\4"):rep(5000)
    local path = shell.write_file(shell.folder() .. "/capture", capture)
    local output = signctl.must("explain -t alpha --file " .. path)
    assert.equal(5000, select(2, output:gsub("string 1\n[ %d]*string 2: never given room", "")))
  end)

  it("refuses what is not hex", function()
    signctl.fails(2, '"1G" is not hex', EXPLAIN .. "16 1G")
    signctl.fails(2, '"161" is not hex', EXPLAIN .. "161")
    signctl.fails(2, "no bytes", EXPLAIN .. "-", "")
  end)
end)
