local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local runtime = require "sign.runtime"
local shell = require "spec.support.shell"
local sign = require "sign"

describe("commands that overlap on one link", function()
  local clock, port, sent

  before_each(function()
    clock, sent = fake_clock(), {}
    local pass_time = runtime.wait
    function runtime.wait(seconds)
      local thread, is_main = coroutine.running()
      if thread and not is_main then
        return coroutine.yield()
      end
      return pass_time(seconds)
    end
    port = {
      write = function(_, bytes)
        runtime.wait_until(runtime.now() + 0.1)
        table.insert(sent, bytes:sub(7, 7))
        return true
      end,
    }
  end)
  after_each(shell.clean_up)

  local function start(value, options)
    options = options or {}
    options.port = port
    local task = {}
    task.thread = coroutine.create(function()
      task.result = { sign.dcdigital(options):show(value) }
    end)
    assert(coroutine.resume(task.thread))
    return task
  end

  -- Resumes the last first, so that order cannot come from here.
  local function finish(tasks)
    for _ = 1, 2000 do
      clock.elapsed = clock.elapsed + 0.005
      for index = #tasks, 1, -1 do
        assert(tasks[index].result or coroutine.resume(tasks[index].thread))
      end
    end
  end

  it("go out in the order in which they came", function()
    finish { start(1), start(2), start(3), start(4) }
    assert.same({ "1", "2", "3", "4" }, sent)
  end)

  it("are busy past wait", function()
    local tasks = { start(1), start(2, { wait = 0.05 }), start(3) }
    finish(tasks)
    local result = tasks[2].result
    expect.failure("busy", "more than 0.05 s", result[1], result[2], result[3])
    assert.same({ "1", "3" }, sent)
  end)

  it("go on when a coroutine is dropped, holding the link or waiting for it", function()
    start(1)
    start(2)
    finish { start(3) }
    assert.same({ "3" }, sent)
  end)

  it("finish before a trace function's error is raised", function()
    assert.has_error(function()
      local function trace(direction)
        error(direction)
      end
      sign.dcdigital({ port = port, trace = trace }):show(1)
    end, "tx")
    assert.is_true(sign.dcdigital({ port = port, wait = 0 }):show(2))
    assert.same({ "1", "2" }, sent)
  end)

  it("go on at once after an error passed through one", function()
    local write = port.write
    port.write = error
    assert.has_error(function()
      sign.dcdigital({ port = port }):show(1)
    end)
    port.write = write
    assert.is_true(sign.dcdigital({ port = port, wait = 0 }):show(2))
  end)

  it("are not broken off by a call from inside one", function()
    local other, inner = sign.dcdigital { port = port }, nil
    local function trace()
      inner = select(3, other:show(2))
      other:close()
    end
    assert.is_true(sign.dcdigital({ port = port, trace = trace, retries = 0 }):show(1))
    assert.same({ "busy", { "1" } }, { inner, sent })
  end)

  it("never yield to a caller unless the wait function does", function()
    shell.clean_up()
    local device = sign.dcdigital { port = port }
    assert.is_true(coroutine.wrap(function()
      return device:show(1)
    end)())
  end)
end)
