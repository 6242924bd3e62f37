local encoding = require "signctl.encoding"
local expect = require "spec.support.expect"

local function bytewise(bytes, limit)
  local decode, lines = encoding.line_decoder(limit), {}
  for at = 1, #bytes + 1 do
    for _, line in ipairs(decode(bytes:sub(at, at), at > #bytes)) do
      lines[#lines + 1] = line
    end
  end
  return lines
end

describe("saved text", function()
  for name, notation in pairs {
    ["UTF-8"] = "'Zé€' 0A 0A '7' 0A",
    ["UTF-8 with a mark and CRLF"] = "EF BB BF 'Zé€' 0D 0A 0D 0A '7'",
    ["Windows-1252 with CR"] = "5A E9 80 0D 0D 37 0D",
    ["UTF-16 LE"] = "5A 00 E9 00 AC 20 0D 00 0A 00 0D 00 0A 00 37 00",
    ["UTF-16 LE with a mark"] = "FF FE 5A 00 E9 00 AC 20 0A 00 0A 00 37 00",
    ["UTF-16 BE"] = "00 5A 00 E9 20 AC 00 0A 00 0A 00 37",
    ["UTF-16 BE with a mark"] = "FE FF 00 5A 00 E9 20 AC 00 0A 00 0A 00 37 00 0A",
  } do
    it("is read from " .. name .. ", whole or a byte at a time", function()
      assert.equal("Zé€\n\n7", encoding.decode(expect.bytes(notation)))
      assert.same({ "Zé€", "", "7" }, bytewise(expect.bytes(notation), 100))
    end)
  end

  it("is not taken for UTF-16 because a C string's NULs follow it", function()
    for _, text in ipairs { "23\0\0\0\0", "123\0\0\0\0\0", "5\0\0", "5\0\n6\0", "5\n\0" } do
      assert.equal(text, encoding.decode(text))
      assert.equal(text, table.concat(bytewise(text, 100), "\n"))
    end
    assert.equal("5\0", encoding.decode("5\0\n"))
  end)

  it("joins surrogates, and marks a cut character", function()
    assert.equal("😀\239\191\189", encoding.decode(expect.bytes "FF FE 3D D8 00 DE 41"))
  end)

  it("marks what is no character, and reads on", function()
    for _, notation in ipairs {
      "FF FE 41 00 3D D8 42 00",
      "FE FF 00 41 DC 00 00 42",
      "41 81 42",
    } do
      assert.equal("A\239\191\189B", encoding.decode(expect.bytes(notation)))
    end
  end)

  it("reports a long line once, and goes on", function()
    assert.same({ "ab", false, "c" }, bytewise("ab\n123456789\nc", 4))
  end)
end)
