local shell = require "spec.support.shell"

-- What the check says of a library with these files, and its status.
local function check(files)
  local folder = shell.folder()
  for path, code in pairs(files) do
    shell.must(("mkdir -p %s/%s"):format(folder, path:match("^.*/")))
    shell.write_file(folder .. "/" .. path, code)
  end
  local c_folder = files["c/a.c"] and " " .. folder .. "/c" or ""
  local _, status, complaints = shell.run(shell.LUA .. " spec/floors.lua " .. folder .. c_folder)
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

describe("the check of C files", function()
  after_each(shell.clean_up)

  local function check_c(files)
    files["sign/init.lua"] = ""
    files["c/a.c"] = [[
#include "b.h"
const int a_table[] = {1};
int a_run(int one,
          int other) {
    return b_run();
}
static int helper(void) {}
]]
    return { check(files) }
  end

  for way, files in pairs {
    ["an include"] = { ["c/a.h"] = "", ["c/b.h"] = '#include "a.h"' },
    ["a call"] = { ["c/b.c"] = "int b_run(void) { return a_run(1, 2); }" },
    ["a table"] = { ["c/b.c"] = "int b_run(void) { return a_table[0]; }" },
  } do
    it("finds a circle that is closed by " .. way, function()
      assert.same({ "a circle: a -> b -> a\n", 1 }, check_c(files))
    end)
  end

  it("passes a name in a declaration, a comment or a string, and a static one", function()
    local code = 'int a_run(int, int);\nint b_run(void) { helper("a_run"); /* a_run */ }'
    assert.same({ "", 0 }, check_c { ["c/b.c"] = code })
  end)
end)
