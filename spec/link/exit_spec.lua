-- Lua 5.1 and LuaJIT unload a C module while finalizers that call it are still to run.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local function run(script)
  shell.must(shell.LUA .. " -e " .. shell.quote(script))
end

describe("a script ends cleanly", function()
  after_each(shell.clean_up)

  for _, medium in ipairs { "pty", "tcp" } do
    it("in the middle of a gap over " .. medium, function()
      local peer = Peer.start(medium)
      run(("d = require('sign').dcdigital{port = %q, gap = 1} assert(d:show(1))"):format(peer.port))
      assert.equal("TS0:::1**", peer:received(9))
    end)

    for order, script in pairs { before = "AT_EXIT REQUIRE", after = "REQUIRE AT_EXIT" } do
      it(("with a finalizer made %s require that sends over %s"):format(order, medium), function()
        local peer = Peer.start(medium)
        local at_exit = "last_words = newproxy and newproxy(true) or setmetatable({}, {__gc = 0}) "
          .. "getmetatable(last_words).__gc = function() "
          .. ("assert(sign.dcdigital{port = %q}:show(1)) end"):format(peer.port)
        run((script:gsub("[%u_]+", { AT_EXIT = at_exit, REQUIRE = "sign = require 'sign'" })))
        assert.equal("TS0:::1**", peer:received(9))
      end)
    end
  end
end)
