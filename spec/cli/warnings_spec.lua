local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

local AT = 'sign.schedule():at("8:00", "A")'
local SIGNS = ([[
return {
  good = { family = "m500", port = "simulator",
    schedule = sign.schedule():between("8:00", "9:00", $):otherwise("B") },
  lobby = { family = "m500", port = "simulator", schedule = $:otherwise("B"),
    pages = {
      sign.schedule():otherwise($:rotate({ "B", "C" }, 5)),
      { name = "bus", follow = { topic = "a" }, fallback = $:otherwise("B") },
    },
  },
}]]):gsub("%$", AT)

local function file_with(content)
  return shell.write_file(shell.folder() .. "/file.lua", content)
end

describe("a schedule whose `at` hides its `otherwise` or `rotate`", function()
  after_each(shell.clean_up)

  it("gets a warning in a file of signs, wherever it stands", function()
    local path = file_with(SIGNS)
    local preview = "preview --sign lobby "
    for _, command in ipairs { "check", preview .. "-c", preview .. "--week -c" } do
      local _, errors = signctl.must(command .. " " .. path)
      assert.equal(
        "signctl: sign lobby: the schedule never shows its `otherwise`\n"
          .. "signctl: sign lobby, page 1: "
          .. "a schedule inside the schedule never shows its `rotate`\n"
          .. "signctl: sign lobby, page bus: the fallback never shows its `otherwise`\n",
        (errors:gsub(", because[^\n]*", ""))
      )
    end
  end)

  it("gets a warning below a script's preview", function()
    local hidden = AT .. ':otherwise("B")'
    for script, part in pairs {
      ["return " .. hidden] = "\nthe schedule never shows its `otherwise`",
      ["sign.schedule():otherwise(" .. hidden .. "):on(sign.m500()):run()"] = "\na schedule inside",
    } do
      expect.contains(part, (signctl.must("preview -t m500 " .. file_with(script))))
      expect.contains(part, (signctl.must("preview -t m500 --week " .. file_with(script))))
    end
    assert.is_nil(
      signctl.must("preview -t m500 " .. file_with("return " .. AT)):find("never shows")
    )
  end)
end)
