local runtime = require "sign.runtime"
local sign = require "sign"

-- Runs a test as a task. `start` takes a step, and gives a routine that counts its calls.
local function in_loop(test)
  sign.parallel {
    function()
      local loop = runtime.running_loop()
      test(loop, function(step)
        local routine = { count = 0 }
        function routine.step()
          routine.count = routine.count + 1
          return step(routine)
        end
        function routine.on_fault(_, problem)
          routine.fault = problem
        end
        loop:start(routine, runtime.now())
        return routine
      end)
    end,
  }
end

local function await_count(routine, count)
  local deadline = runtime.now() + 30
  while routine.count < count do
    assert(runtime.tick(0.002, deadline), "no step came")
  end
  sign.sleep(0.02)
  assert.equal(count, routine.count)
end

local function for_an_hour()
  return 3600
end

describe("a routine", function()
  it("is hastened, but to no sooner than it is asked", function()
    in_loop(function(loop, start)
      local routine = start(for_an_hour)
      await_count(routine, 1)
      loop:hasten(routine, 0)
      loop:hasten(routine, 0)
      await_count(routine, 2)
      local at = runtime.now() + 0.1
      loop:hasten(routine, at)
      await_count(routine, 3)
      assert.is_true(runtime.now() >= at)
    end)
  end)

  it("takes one step at a time, and none once it has ended or raised", function()
    in_loop(function(loop, start)
      local ending = start(function(self)
        loop:hasten(self, 0)
        sign.sleep(0.05)
        return self.count == 1 and 0 or nil
      end)
      local raising = start(function()
        error("broken", 0)
      end)
      await_count(ending, 2)
      sign.sleep(0.1)
      loop:hasten(ending, 0)
      loop:hasten(raising, 0)
      sign.sleep(0.02)
      assert.same({ 2, 1, "broken" }, { ending.count, raising.count, raising.fault })
    end)
  end)

  it("takes a step when the alarm says that the clock was set", function()
    in_loop(function(loop, start)
      local routine = start(for_an_hour)
      await_count(routine, 1)
      loop.alarm:ring()
      await_count(routine, 2)
    end)
  end)

  it("holds no coroutine while it rests", function()
    in_loop(function(_, start)
      local threads, last, kept = setmetatable({}, { __mode = "k" }), nil, 0
      for _ = 1, 1000 do
        last = start(function()
          threads[coroutine.running()] = true
          return 3600
        end)
      end
      await_count(last, 1)
      collectgarbage()
      for _ in pairs(threads) do
        kept = kept + 1
      end
      assert.is_true(kept > 0 and kept < 100)
    end)
  end)
end)
