local expect = require "spec.support.expect"
local sign = require "sign"

local function rows(count, row)
  local list = {}
  for index = 1, count do
    list[index] = row
  end
  return list
end

describe("sign.image", function()
  it("takes the largest image that some sign holds, and no larger", function()
    assert.is_userdata(sign.image(rows(31, ("R"):rep(255))))
    expect.failure("invalid", "31 rows at most", sign.image(rows(32, "")))
    expect.failure("invalid", "row 2 of the image is wider", sign.image { "", ("R"):rep(256) })
  end)

  it("refuses a letter that is no colour", function()
    for _, letter in ipairs { "B", "?", "\0", "\n", "é" } do
      expect.failure("invalid", "row 2, column 3", sign.image { "R", "R " .. letter })
    end
  end)

  it("is unsupported on a sign without pictures", function()
    for _, device in ipairs { sign.tricolor(), sign.dcdigital(), sign.signaltech { addr = 1 } } do
      expect.failure("unsupported", "not images", device:encode("show", sign.image { "R" }))
    end
  end)

  it("raises for what is no list of strings", function()
    expect.mistake("the rows must be a table", function()
      sign.image "RG"
    end)
    expect.mistake("a row must be a string", function()
      sign.image { "R", 1 }
    end)
  end)
end)
