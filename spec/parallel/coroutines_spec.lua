local fake_clock = require "spec.support.clock"
local random = require "spec.support.random"
local shell = require "spec.support.shell"
local sign = require "sign"
local timers = require "sign.io.timers"

local resume, wrap = coroutine.resume, coroutine.wrap

local function in_gsub(action)
  string.gsub("x", ".", function()
    action()
  end)
end

-- Ways to call a function, in all of which a wait can suspend the caller.
local WAYS = {
  wrap = function(action)
    coroutine.wrap(action)()
  end,
  resume = function(action)
    local thread = coroutine.create(function(word)
      action()
      return coroutine.yield(word, nil)
    end)
    assert.equal(3, select("#", coroutine.resume(thread, "out")))
    assert.same({ true, "in" }, { coroutine.resume(thread, "in") })
  end,
  ["nested coroutines"] = function(action)
    coroutine.wrap(function()
      assert(coroutine.resume(coroutine.create(function()
        coroutine.wrap(action)()
      end)))
    end)()
  end,
  ["a coroutine that raises"] = function(action)
    local problem = {}
    local finished, raised = coroutine.resume(coroutine.create(function()
      coroutine.wrap(function()
        action()
        error(problem)
      end)()
    end))
    assert(not finished and raised == problem)
  end,
}

-- Lua 5.1 cannot yield from the function of a `for`.
if _VERSION ~= "Lua 5.1" or rawget(_G, "jit") then
  WAYS["an iterator"] = function(action)
    local function count()
      coroutine.yield(1)
      action()
      coroutine.yield(2)
    end
    local sum = 0
    for number in coroutine.wrap(count) do
      sum = sum + number
    end
    assert.equal(3, sum)
  end
end

describe("in sign.parallel", function()
  after_each(shell.clean_up)

  for name, call in pairs(WAYS) do
    it("waits inside " .. name .. " end on time", function()
      local clock, actions, ended = fake_clock(), {}, {}
      for index = 1, 50 do
        local seconds = index * 7 % 50 + 1
        actions[index] = function()
          call(function()
            sign.sleep(seconds)
            table.insert(ended, seconds)
            assert.near(seconds, clock.elapsed, 0.001)
          end)
        end
      end
      sign.parallel(actions)
      for index = 1, 50 do
        assert.equal(index, ended[index])
      end
    end)
  end

  it("nobody else can resume a coroutine that waits", function()
    local clock, thread = fake_clock(), nil
    local results = sign.parallel {
      function()
        thread = coroutine.create(sign.sleep)
        return coroutine.resume(thread, 5), clock.elapsed >= 5
      end,
      function()
        return coroutine.resume(thread)
      end,
    }
    assert.same({ { true, true }, { false, "cannot resume non-suspended coroutine" } }, results)
  end)

  it("resume and wrap are put back, after an error too, and what they made goes on", function()
    local iterator
    local function fail()
      iterator = coroutine.wrap(function()
        coroutine.yield(sign.sleep(0.001))
        return sign.sleep(0.001) and "later"
      end)
      in_gsub(iterator)
      error("on purpose", 0)
    end
    assert.same({ false, "on purpose" }, { pcall(sign.parallel, { fail, fail }) })
    assert(coroutine.resume == resume and coroutine.wrap == wrap)
    assert.equal("later", iterator())
  end)

  for name, new_wrap in pairs {
    ["Lua's wrap"] = wrap,
    ["coroutine.resume"] = function(action)
      local thread = coroutine.create(action)
      return function(...)
        return select(2, assert(coroutine.resume(thread, ...)))
      end
    end,
  } do
    it("a host's own resume, and its wrap on " .. name .. ", are called and put back", function()
      fake_clock()
      sign.parallel {} -- the host may come after the library has loaded
      local resumed, wrapped, events = {}, 0, {}
      local function host_resume(thread, ...)
        resumed[thread] = true
        return resume(thread, ...)
      end
      local function host_wrap(action)
        wrapped = wrapped + 1
        return new_wrap(action)
      end
      local function sleep(seconds)
        sign.sleep(seconds)
        table.insert(events, seconds)
        return seconds
      end
      local thread = coroutine.create(sleep)
      -- luacheck: push ignore 122
      finally(function()
        coroutine.resume, coroutine.wrap = resume, wrap
      end)
      coroutine.resume, coroutine.wrap = host_resume, host_wrap
      -- luacheck: pop
      local results = sign.parallel {
        function()
          return coroutine.wrap(sleep)(1)
        end,
        function()
          return coroutine.resume(thread, 2)
        end,
      }
      assert.same({ { 1 }, { true, 2 } }, results)
      assert.same({ 1, 2 }, events)
      assert.is_true(resumed[thread])
      assert.equal(1, wrapped)
      assert(coroutine.resume == host_resume and coroutine.wrap == host_wrap)
    end)
  end

  it("many functions that cannot yield may each run several more", function()
    fake_clock()
    local actions, count = {}, 0
    local function sleep()
      in_gsub(function()
        sign.sleep(1)
        count = count + 1
      end)
    end
    for index = 1, 300 do
      actions[index] = function()
        in_gsub(function()
          sign.parallel { sleep, sleep, sleep }
        end)
      end
    end
    sign.parallel(actions)
    assert.equal(900, count)
  end)
end)

describe("the heap of timers", function()
  it("agrees with a sorted list, where equal times keep their order", function()
    local between, heap, list = random(1), { count = 0 }, {}
    for _ = 1, 20000 do
      local choice = #list > 0 and between(1, 20) or 1
      if choice <= 13 then
        local item = choice <= 8 and { entry = {} } or table.remove(list, between(1, #list))
        local place = #list + 1
        item.at = between(0, 30) == 0 and math.huge or between(1, 40)
        while place > 1 and list[place - 1].at > item.at do
          place = place - 1
        end
        table.insert(list, place, item)
        timers.set(heap, item.entry, item.at)
      else
        local first = timers.pop(heap)
        assert(first == table.remove(list, 1).entry and not first.place)
      end
    end
    assert.is_true(#list > 100 and #list == #heap)
  end)
end)
