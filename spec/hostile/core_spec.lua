local calls = require "spec.hostile.core_calls"
local core = require "sign.core"
local fake_ports = require "spec.support.fake_ports"
local shell = require "spec.support.shell"

local function list_functions()
  local owners, names = { [""] = core, ["channel."] = getmetatable(core.open_alarm()) }, {}
  owners["link."] = getmetatable(core.new_link { medium = "udp" })
  owners["connection."] = getmetatable(core.new_connection(core.endpoint("udp://127.0.0.1:1")))
  for name, family in pairs(core.families) do
    owners[name .. "."] = family
  end
  for prefix, owner in pairs(owners) do
    for key, value in pairs(owner) do
      names[prefix .. key] = type(value) == "function" and key ~= "__gc" or nil
    end
  end
  return names
end

describe("each function of sign.core", function()
  local stingy, without_real_ports

  setup(function()
    stingy, without_real_ports = require "spec.hostile.stingy"(), fake_ports()
  end)
  teardown(shell.clean_up)

  it("has a call here", function()
    local listed = {}
    for name in pairs(calls.arguments) do
      listed[name] = true
    end
    assert.same(list_functions(), listed)
  end)

  it("survives any arguments", function()
    local count = shell.must(without_real_ports .. shell.LUA .. " spec/hostile/any_arguments.lua")
    assert.is_true(tonumber(count) > 25000)
  end)

  local function failures_in(code)
    return tonumber(
      (shell.must(("%s%s each %s"):format(without_real_ports, stingy, shell.quote(code))))
    )
  end

  for name, arguments in pairs(calls.arguments) do
    it(name .. " ends in an error, and leaks nothing, whichever allocation fails", function()
      local code = "local action = %s return function() assert(pcall(action%s) == %s) return {} end"
      local call = code:format(
        calls.expression(name),
        arguments ~= "" and ", " .. arguments or "",
        tostring(not calls.raises[name])
      )
      assert.is_true(failures_in(calls.prepare .. call) >= 1)
    end)
  end

  it("is checked by a harness that notices a leak", function()
    local leak = "return function() local file = io.tmpfile() debug.setmetatable(file, nil) end"
    assert.matches(
      "leaked",
      (select(3, shell.run(("%s each %s"):format(stingy, shell.quote(leak)))))
    )
  end)
end)
