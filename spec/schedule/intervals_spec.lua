local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local shell = require "spec.support.shell"
local sign = require "sign"

describe("intervals", function()
  local clock, log, gym, is_down, delay

  before_each(function()
    clock, log, is_down, delay = fake_clock(), {}, function() end, 0
    local function write(_, bytes)
      if is_down(clock.elapsed) then
        return nil, "cable out"
      end
      log[#log + 1] = ("%g %s"):format(clock.elapsed, bytes:match("D1(%d+)"))
      clock.elapsed = clock.elapsed + delay
      return true
    end
    gym = sign.dcdigital { port = { write = write }, gap = 0, retries = 0 }
  end)
  after_each(shell.clean_up)

  it("rest between rounds, and end with the last one's work", function()
    assert.same({ true }, { gym:intervals { work = "1:30", rest = 20, rounds = 2 } })
    assert.same({ "0 0130", "90 0020", "110 0130" }, log)
    assert.equal(200, clock.elapsed)
  end)

  it("need no rest", function()
    assert.is_true(gym:intervals { work = 60, rounds = 2 })
    assert.same({ "0 0100", "60 0100" }, log)
  end)

  it("do not drift when packets are slow", function()
    delay = 0.25
    assert.is_true(gym:intervals { work = 40, rest = 20, rounds = 100 })
    assert.same({ 199, "5940.25 0040" }, { #log, log[#log] })
  end)

  it("send the time that remains after a failure", function()
    function is_down(now)
      return now >= 40 and now < 43
    end
    assert.is_true(gym:intervals { work = 40, rest = 20, rounds = 2 })
    assert.same({ "0 0040", "43 0017", "60 0040" }, log)
  end)

  it("go on past an interval that was never shown, and report it at the end", function()
    function is_down(now)
      return now >= 40 and now < 65
    end
    expect.failure("io", "cable out", gym:intervals { work = 40, rest = 20, rounds = 2 })
    assert.same({ "0 0040", "65 0035" }, log)
    assert.equal(100, clock.elapsed)
  end)

  it("do not start on a display that cannot be reached", function()
    function is_down()
      return true
    end
    expect.failure("io", "cable out", gym:intervals { work = 40, rounds = 8 })
    assert.equal(0, clock.elapsed)
  end)

  it("send nothing when an option is wrong", function()
    expect.failure("invalid", "a second or more", gym:intervals { work = 0, rounds = 1 })
    expect.failure("invalid", "dcdigital", gym:intervals { work = 9, rest = "soon", rounds = 2 })
    expect.failure("invalid", "dcdigital", gym:intervals { work = 86400, rounds = 2 })
    for part, options in pairs {
      ["work must be a duration"] = { rounds = 1 },
      ["rounds must be"] = { work = 40 },
      ['did you mean "rounds"'] = { work = 40, round = 1 },
    } do
      expect.mistake(part, function()
        gym:intervals(options)
      end)
    end
    assert.same({}, log)
  end)
end)
