-- Every public function has an annotation and an entry in the manual.
local core = require "sign.core"
local shell = require "spec.support.shell"
local sign = require "sign"

local function methods_of(object)
  local names = {}
  local class = getmetatable(object) or object
  for name, value in pairs(type(class.__index) == "table" and class.__index or class) do
    names[#names + 1] = type(value) == "function" and not name:find("^__") and name or nil
  end
  return names
end

local runner = sign.schedule():on(sign.m500())

-- An object, the files that annotate it, and the pages that describe it.
local PUBLIC = {
  sign = { sign, "init.lua families/*/init.lua", "*.md" },
  message = { sign.message(), "message/init.lua", "messages.md" },
  packet = { sign.m500():packet(), "families/m500/packet.lua", "m500.md" },
  simulator = { sign.simulator("m500"), "preview/simulator.lua", "simulators.md" },
  schedule = { sign.schedule(), "schedule/init.lua", "schedules.md" },
  runner = { runner, "schedule/on.lua", "schedules.md" },
  alert = { runner:alert("x"), "schedule/on.lua", "schedules.md" },
}
for family in pairs(core.families) do
  local options = {}
  for name, option in pairs(require("sign.families." .. family).options) do
    options[name] = option.example
  end
  local sources = "device.lua families/" .. family .. "/*.lua"
  PUBLIC[family] = { sign[family](options), sources, "api.md " .. family .. ".md" }
end

local function is_annotated(source, name)
  return source:find("\n%-%-%-@field " .. name .. " fun%(")
    or source:find("%-%-%-@type fun[^\n]*\n *" .. name .. " =")
    or source:find("\n%-%-%-@[^\n]*\nfunction %a+:" .. name .. "%(")
end

local function is_described(manual, owner, name)
  return manual:find((owner == "sign" and "`sign%." or "`") .. name .. "[`({]")
end

describe("the public functions", function()
  for owner, entry in pairs(PUBLIC) do
    it("of " .. owner .. " are annotated, and in the manual", function()
      local source = shell.must("cd lua/sign && cat " .. entry[2])
      local manual = shell.must("cd docs && cat " .. entry[3])
      local names, missing = methods_of(entry[1]), {}
      for _, name in ipairs(names) do
        missing[#missing + 1] = not is_annotated(source, name) and name .. " has no annotation"
          or nil
        missing[#missing + 1] = not is_described(manual, owner, name) and name .. " has no entry"
          or nil
      end
      assert.same({}, missing)
      assert.is_true(#names > 0)
    end)
  end
end)

describe("the C layers", function()
  it("include Lua's headers only in the binding", function()
    assert.equal("csrc/binding/compat.h\n", (shell.must([[grep -rlE '<l(ua|auxlib)\.h>' csrc]])))
    assert.equal(
      "",
      (shell.run([[grep -rl '"binding/' csrc/protocol csrc/content csrc/link csrc/transport]]))
    )
  end)
end)
