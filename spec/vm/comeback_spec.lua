local expect = require "spec.support.expect"
local Guest = require "spec.vm.guest"
local shell = require "spec.support.shell"
local traffic = require "spec.vm.traffic"

-- It says when it has sent and when it first fails, and stops at the second packet's answer.
local RUNNER = [[
  local runner, has_failed = nil, false
  local function trace(direction)
    if direction == "rx" and has_failed then runner:stop() end
  end
  local function on_error(message, code)
    if not has_failed then print(message, code) end
    has_failed = true
  end
  local device = sign.signaltech{port = port, addr = 58, timeout = 20, trace = trace}
  runner = sign.schedule():otherwise(23):on(device, {on_error = on_error})
  runner:step()
  print("sent")
  local function relink()
    repeat sign.sleep(0.1) until has_failed
    os.execute(%q)
  end
  sign.parallel{function() runner:run() end, relink}
]]

describe("an adapter that is unplugged under an idle runner", function()
  after_each(shell.clean_up)

  it("is reported, and its sign gets the value again once it is back", function()
    local guest = Guest.boot()
    local peer = guest.peers[Guest.ADAPTER]
    guest:type(Guest.lua(Guest.ADAPTER, RUNNER:format(Guest.LINK_ADAPTER)))
    assert.equal("sent", guest:read_line())
    guest:unplug()
    assert.matches("^signaltech 58 on /dev/adapter: .*\tio$", guest:read_line())
    guest:plug()
    guest:finish()
    expect.packet(traffic.SIGNALTECH .. " " .. traffic.SIGNALTECH, peer:received(24))
  end)
end)
