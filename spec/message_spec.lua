local expect = require "spec.support.expect"
local sign = require "sign"

local board = sign.tricolor()

local function body(message)
  return board:encode("show", message):sub(9, -2)
end

describe("a message", function()
  it("is copied by clone", function()
    local original = sign.message():text("a")
    local copy = original:clone():text("b")
    assert.equal("a", body(original))
    assert.equal("ab", body(copy))
  end)

  it("may hold itself", function()
    local message = sign.message():text("a")
    assert.equal("a\15a\15", body(message:flash(message)))
  end)

  it("raises on a mistake, and stays as it was", function()
    local message = sign.message():text("a")
    for part, call in pairs {
      ['unknown color "gren"; did you mean "green"?'] = { "color", "gren" },
      ['did you mean "pac_man"'] = { "frame", "pacman" },
      ['did you mean "bright_red"'] = { "color", "Bright Red" },
      ['did you mean "center"'] = { "frame", "up", { align = "centre" } },
      ['unknown option "alignment"'] = { "frame", "up", { alignment = "left" } },
      ["choose from default, extra_wide"] = { "font", "arial" },
      ['"grün\\xC2\\x9B\\xFF"'] = { "color", "grün\194\155\255" },
      ["symbol must be a name"] = { "symbol", 3 },
      ["from 1 to 8, not 9"] = { "speed", 9 },
      ["from 1 to 10, not 0"] = { "sound", 0 },
      ["from 0 to 9"] = { "image", 10 },
      ["from 32 to 237, not 18"] = { "glyph", 18 },
      ["pause must be"] = { "pause", -1 },
      ["text must be a string or a number, not nil"] = { "text" },
      ["not a table"] = { "red", {} },
      ["bottom line must be"] = { "lines", "a" },
      ["takes one argument"] = { "color", "red", "lost" },
      ["takes one text"] = { "red", "a", "lost" },
      ["takes no argument"] = { "double", "lost" },
    } do
      expect.mistake(part, function()
        message[call[1]](message, call[2], call[3])
      end)
    end
    expect.mistake("with a colon", function()
      message.text("b")
    end)
    assert.equal("a", body(message))
  end)

  it("has a limit on its parts", function()
    local message = sign.message()
    for _ = 1, 32769 do
      message:pause(0)
    end
    expect.failure("invalid", "more than 32768 parts", board:encode("show", message))
  end)

  it("stops doubling at that limit", function()
    for _, method in ipairs { "flash", "lines" } do
      local message = sign.message():text("a")
      for _ = 1, 40 do
        message = message[method](message:clone(), message, method == "lines" and message or nil)
      end
      expect.failure("invalid", "more than 32768 parts", board:encode("show", message))
    end
  end)
end)
