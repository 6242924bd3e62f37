local dead_signs = require "spec.support.dead_signs"
local sign = require "sign"

local PATIENCE, MOST_COMMANDS = 30, 8
local load_text = rawget(_G, "loadstring") or load

local function await(condition)
  local deadline = os.time() + PATIENCE
  while not condition() do
    assert(os.time() < deadline, "waited in vain")
    sign.sleep(0.005)
  end
end

local function join(...)
  local words = {}
  for index = 1, select("#", ...) do
    words[index] = tostring((select(index, ...)))
  end
  return table.concat(words, "|")
end

-- The body is one of the functions, and each of the others runs one of its commands.
local function with_host(body)
  local jobs, devices, is_over = {}, {}, false
  local host, functions = { await = await }, {}
  function host.start(code)
    local job = { run = assert(load_text("local sign, devices = ... " .. code)) }
    table.insert(jobs, job)
    await(function()
      return job.has_begun
    end)
    return function()
      await(function()
        return job.result
      end)
      return job.result
    end
  end
  for index = 1, MOST_COMMANDS do
    functions[index] = function()
      await(function()
        return jobs[index] or is_over
      end)
      local job = jobs[index]
      if job then
        job.has_begun = true
        job.result = join(job.run(sign, devices))
      end
    end
  end
  table.insert(functions, function()
    local passed, problem = pcall(body, host)
    is_over = true
    assert(passed, problem)
  end)
  sign.parallel(functions)
end

describe("a shared cable in sign.parallel", function()
  -- A pty would get an earlier one's number, and this process remembers which signs failed there.
  dead_signs(with_host, "tcp")
end)
