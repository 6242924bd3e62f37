-- A machine's clocks, as the processes that are started with `prefix` see them.
local shell = require "spec.support.shell"

local Clock = {}
Clock.__index = Clock

local function publish(self, process)
  shell.write_file(self.folder .. "/offsets", ("%d %d"):format(self.wall, self.uptime))
  if process then
    shell.must("kill -USR1 " .. process.pid)
  end
end

-- It has just booted. Its wall clock shows `time`, or else the true time.
function Clock.new(time)
  local folder = shell.folder()
  shell.must("cc -shared -fPIC -Icsrc spec/support/fake_clock.c -ldl -o " .. folder .. "/fake.so")
  local self = setmetatable({ folder = folder, boots = 0 }, Clock)
  self.wall = time and time - os.time() or 0
  self.prefix = ('env FAKE_CLOCK=%s LD_PRELOAD="$LD_PRELOAD %s/fake.so"'):format(folder, folder)
  self:reboot(0)
  return self
end

-- Moves the wall clock alone. A `process` that is running is told.
function Clock:set(seconds, process)
  self.wall = self.wall + seconds
  publish(self, process)
end

-- Lets time pass.
function Clock:advance(seconds, process)
  self.uptime = self.uptime + seconds
  self:set(seconds, process)
end

-- The wall clock moves by `seconds`, and the uptime begins again.
function Clock:reboot(seconds)
  self.boots = self.boots + 1
  shell.write_file(self.folder .. "/boot_id", ("boot-%d\n"):format(self.boots))
  self.uptime = -math.floor(require("sign.core").monotonic_time())
  self:set(seconds)
end

return Clock
