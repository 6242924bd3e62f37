local shell = require "spec.support.shell"

describe("an error that only reads like Ctrl-C", function()
  after_each(shell.clean_up)

  for _, raise in ipairs {
    'error("download interrupted!")',
    'error("interrupted!")',
    'error("interrupted!", 0)',
  } do
    it("lets the other functions of sign.parallel finish: " .. raise, function()
      local script = [[
        local function other() sign.sleep(0.05) print("finished") end
        print(pcall(sign.parallel, { function() %s end, other }))]]
      local output = shell.must(shell.lua(script:format(raise)))
      assert.matches("^finished\nfalse\t[^\n]*interrupted!\n$", output)
    end)

    it("is reported by a runner, which goes on: " .. raise, function()
      local script = [[
        local device = sign.dcdigital{ port = "udp://127.0.0.1:%d" }
        sign.schedule():otherwise(function() %s end):on(device, { on_error = print }):step()
        print("went on")]]
      local port = require("spec.support.peer").start("udp").port:match("%d+$")
      local output = shell.must(shell.lua(script:format(tonumber(port), raise)))
      assert.matches("interrupted!\tinvalid\nwent on\n$", output)
    end)
  end

  it("is told from a real one that a script caught earlier", function()
    local script = [[
      pcall(function() print("ready") io.flush() sign.sleep(60) end)
      local function other() sign.sleep(0.05) print("finished") end
      pcall(sign.parallel, { function() error("download interrupted!") end, other })]]
    local process = shell.start("exec " .. shell.lua(script))
    assert.equal("ready", process.read_line())
    assert.equal("finished\n", process.stop("INT"))
  end)
end)
