-- Replaces the library's clocks with ones that move only when something waits.
local runtime = require "sign.runtime"
local shell = require "spec.support.shell"

return function(wall_time)
  local real = { now = runtime.now, wall_time = runtime.wall_time, wait = runtime.wait }
  local clock = { elapsed = 0, wall_start = wall_time or os.time() }
  function runtime.now()
    return clock.elapsed
  end
  function runtime.wall_time()
    return clock.wall_start + clock.elapsed
  end
  function runtime.wait(seconds)
    clock.elapsed = clock.elapsed + math.max(seconds, 1e-9)
  end
  shell.defer(function()
    for name, original in pairs(real) do
      runtime[name] = original
    end
  end)
  return clock
end
