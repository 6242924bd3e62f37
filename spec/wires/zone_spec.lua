local namespace = require "spec.support.namespace"
local shell = require "spec.support.shell"

-- The namespace gets an empty /etc of its own, in which the script changes the zone.
local function run(script)
  local start = [[
    local function set_zone(name)
      os.execute("ln -sf /usr/share/zoneinfo/" .. name .. " /etc/localtime")
    end
    set_zone("UTC")
    local clock = require "spec.support.clock"(1780297200) -- 07:00 UTC on 1 June 2026
    local function write(_, bytes)
      return io.write(clock.elapsed, " ", bytes:match("E(%d+)") or bytes:match("%u%u+"), ", ")
    end
    local device = sign.tricolor { port = { write = write }, gap = 0 }
  ]]
  local steps = "mount --no-mtab -t tmpfs none /etc && unset TZ && " .. shell.lua(start .. script)
  return (shell.must("unshare --mount sh -c " .. shell.quote(steps)):gsub("%.0", ""))
end

describe("a change of the system's time zone", function()
  namespace.it("is followed by set clock", function()
    local script = 'device:set_clock() set_zone("Asia/Tokyo") device:set_clock()'
    assert.equal("0 070000, 0 160000, ", run(script))
  end)

  namespace.it("is followed by a sleeping runner", function()
    local script = [[
      local schedule = sign.schedule():between("16:00", "17:00", "OPEN"):otherwise("CLOSED")
      local runner = schedule:on(device, { refresh = false, sync_clock = true })
      local Event = require "sign.io.event"
      local event = Event.new()
      local wait = event.wait
      function Event.new() return event end
      function event:wait(seconds)
        set_zone("Asia/Tokyo")
        if clock.elapsed >= 3600 then runner:stop() else wait(self, seconds) end
      end
      runner:run()]]
    assert.equal("0 070000, 0 CLOSED, 900 161500, 900 OPEN, 3600 CLOSED, ", run(script))
  end)
end)
