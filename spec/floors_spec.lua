local shell = require "spec.support.shell"

-- What the check says of a library with these files, and its status.
local function check(files)
  local folder = shell.folder()
  for path, code in pairs(files) do
    shell.must(("mkdir -p %s/%s"):format(folder, path:match("^.*/")))
    shell.write_file(folder .. "/" .. path, code)
  end
  local _, status, complaints = shell.run(shell.LUA .. " spec/floors.lua " .. folder)
  return complaints, status
end

local FAULTS = {
  ["a circle: sign.io.a -> sign.io.b -> sign.io.a"] = {
    ["sign/io/a.lua"] = 'require "sign.io.b"',
    ["sign/io/b.lua"] = "return function() return require('sign.io.a') end",
  },
  ["sign.io.a requires sign.preview, which is not below it"] = {
    ["sign/io/a.lua"] = 'pcall(require, "sign.preview")',
    ["sign/preview/init.lua"] = "",
  },
  ["sign.device requires sign.families.one, which is not below it"] = {
    ["sign/device.lua"] = 'require("sign.families." .. name)',
    ["sign/families/one/init.lua"] = "",
  },
  ["sign.families.one requires sign.families.two.scene, which is not below it"] = {
    ["sign/families/one/init.lua"] = 'require "sign.families.two.scene"',
    ["sign/families/two/scene.lua"] = "",
  },
  ["sign requires signctl.main, which is not below it"] = {
    ["sign/init.lua"] = 'require "signctl.main"',
    ["signctl/main.lua"] = "",
  },
  ["signctl.site requires signctl.cli.flags, which is not below it"] = {
    ["signctl/site/init.lua"] = 'require "signctl.cli.flags"',
    ["signctl/cli/flags.lua"] = "",
  },
  ["signctl.mqtt.bridge requires signctl.state, which is not below it"] = {
    ["signctl/mqtt/bridge.lua"] = 'require "signctl.state"',
    ["signctl/state/init.lua"] = "",
  },
  ["signctl.stray is on no floor"] = { ["signctl/stray.lua"] = "" },
  ["sign.preview names the family one"] = {
    ["sign/preview/init.lua"] = "return core.families.one",
    ["sign/families/one/init.lua"] = "",
  },
  ["sign.device requires a name that does not start with plain text"] = {
    ["sign/device.lua"] = "require(name)",
  },
  ["sign.stray is on no floor"] = { ["sign/stray.lua"] = "" },
}

describe("the check of floors", function()
  after_each(shell.clean_up)

  for complaint, files in pairs(FAULTS) do
    it("finds that " .. complaint, function()
      assert.same({ complaint .. "\n", 1 }, { check(files) })
    end)
  end

  it("passes requires that go down, or stay within a floor", function()
    assert.same({ "", 0 }, {
      check {
        ["sign/init.lua"] = 'require("sign." .. path)',
        ["sign/device.lua"] = '-- one may not require "sign"\nlocal none = require "other"',
        ["sign/families/one/init.lua"] = 'require "sign.families.one.scene"',
        ["sign/families/one/scene.lua"] = 'require "sign.device"',
      },
    })
  end)
end)
