-- Nothing here gives a sign a new value, so only a watch on its port can notice the fault.
local Cable = require "spec.support.cable"
local holders = require "spec.support.holders"
local shell = require "spec.support.shell"
local socket = require "socket"

for name, hold in pairs(holders) do
  describe("a port that " .. name .. " holds", function()
    after_each(shell.clean_up)

    local function start(medium, addrs, options)
      local cable = Cable.start(medium)
      local holder = hold(cable.port, addrs, options)
      for _, addr in ipairs(addrs) do
        cable:await(addr .. "=23")
      end
      socket.sleep(0.5) -- the last command ends
      assert.equal("", holder.complaints())
      return cable, holder
    end

    for _, medium in ipairs { "pty", "tcp" } do
      for kind, ack in pairs { ["a sign that answers"] = true, ["a silent sign"] = false } do
        it(("is missed on %s, and %s gets its value again"):format(medium, kind), function()
          local cable, holder = start(medium, { 1 }, { ack = ack })
          for count = 1, 2 do
            local before = #holder.complaints()
            cable:unplug()
            holder.await_report(1, before)
            cable:plug()
            cable:await_packets(1, count + 1)
            if ack then -- a silent sign's server is on probation for a minute
              holder.await(" again", before)
            end
            socket.sleep(0.5)
          end
          assert.equal("1=23 1=23 1=23", cable:history())
        end)
      end

      if name ~= "signctl show -" then
        it("gives each of its signs on " .. medium .. " their value again", function()
          local cable, holder = start(medium, { 1, 2, 3 })
          cable:unplug()
          for addr = 1, 3 do
            holder.await_report(addr)
          end
          cable:plug()
          for addr = 1, 3 do
            assert.equal("23", cable:await_packets(addr, 2)[2].value)
          end
        end)
      end
    end

    it("is reset by a server that stays, which is reported and made good", function()
      local cable, holder = start("tcp", { 1 })
      cable:hang_up("reset")
      holder.await_report(1)
      holder.await(" again")
      assert.equal("1=23 1=23", cable:history())
    end)

    it("is closed in good order, with no report, no resend and no spinning", function()
      local cable, holder = start("tcp", { 1 })
      cable:hang_up("close")
      local used = holder.processor_seconds()
      socket.sleep(2.5) -- past the first back-off
      assert.same({ "1=23", "" }, { cable:history(), holder.complaints() })
      assert.is_true(holder.processor_seconds() - used < 0.5)
    end)

    it("has TCP keep-alive on", function()
      local cable = start("tcp", { 1 })
      local connection = shell.must("ss -Htno state established dst " .. cable.port:match("//(.*)"))
      assert.matches("timer:%(keepalive,[%d.]+m?s", connection) -- and not in minutes
    end)
  end)
end
