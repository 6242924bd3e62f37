local expect = require "spec.support.expect"
local runtime = require "sign.runtime"
local sign = require "sign"

describe("sign.sleep", function()
  it("waits at least that long", function()
    local start = runtime.now()
    assert.same({ true }, { sign.sleep(0.05) })
    assert.is_true(runtime.now() - start >= 0.05)
    assert.is_true(sign.sleep(0))
  end)

  it("lets other functions of sign.parallel go on", function()
    local log = {}
    local function sleeper(name)
      return function()
        log[#log + 1] = name .. " sleeps"
        sign.sleep(0.2)
        log[#log + 1] = "awake"
      end
    end
    sign.parallel { sleeper "a", sleeper "b" }
    assert.same({ "a sleeps", "b sleeps", "awake", "awake" }, log)
  end)

  it("hands the wait to the host", function()
    sign.set_wait(coroutine.yield)
    finally(function()
      sign.set_wait(nil)
    end)
    assert.near(60, coroutine.wrap(sign.sleep)(60), 10)
  end)

  it("raises for what is no number of seconds", function()
    for _, seconds in ipairs { -1, 0 / 0, math.huge, "5", false } do
      expect.mistake("the time to sleep must be a number of seconds", function()
        sign.sleep(seconds)
      end)
    end
  end)
end)
