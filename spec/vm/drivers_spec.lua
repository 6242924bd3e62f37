local expect = require "spec.support.expect"
local Guest = require "spec.vm.guest"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local traffic = require "spec.vm.traffic"

local WITHOUT = "LUA_CPATH='/without/?.so' "
local SHOW = "print(sign.signaltech{port = port, addr = 58, timeout = 20, wait = 0.2}:show(23))"

describe("Linux's serial drivers:", function()
  local guest

  setup(function()
    guest = Guest.boot()
  end)
  teardown(shell.clean_up)

  local function line_tests(port, build)
    local function run(script)
      return guest:run(build .. Guest.lua(port, script))
    end

    local function flags()
      return guest:run("gnu-stty -a -F " .. port):gsub("%s+", " ") .. " "
    end

    it("carries every family's bytes", function()
      traffic.expect(guest.peers[port], traffic.EVERY_PACKET, function()
        run(traffic.EVERY_FAMILY)
      end)
    end)

    it("sets the line, and the chip", function()
      for _, case in ipairs {
        {
          "dcdigital{port = port, baud = 19200, mode = '7E2'}",
          "19200 7E2",
          "parenb -parodd cs7 cstopb",
        },
        {
          "tricolor{port = port, baud = 4800, mode = '8O1'}",
          "4800 8O1",
          "parenb parodd cs8 -cstopb",
        },
        { "m500{port = port, addr = 1}", "2400 8N1", "-parenb cs8 -cstopb" },
        { "signaltech{port = port, addr = 1, timeout = 20}", "9600 8N1", "-parenb cs8 -cstopb" },
      } do
        guest:run("gnu-stty cmspar -F " .. port) -- left on, it turns parity into a fixed bit
        run("assert(sign." .. case[1] .. ":clear())")
        local actual = flags()
        expect.contains("speed " .. case[2]:match("%d+") .. " baud", actual)
        for flag in (case[3] .. " -cmspar"):gmatch("%S+") do
          expect.contains(" " .. flag .. " ", actual)
        end
        assert.equal(case[2], guest:chip_settings(port))
      end
    end)

    it("refuses a line that the driver would swap for another", function()
      local beyond = port == Guest.UART and "baud = 230400" or "mode = '6N1'"
      local output = run("print(sign.dcdigital{port = port, " .. beyond .. "}:show(1))")
      assert.matches("^nil\t.*does not take.*\tio$", output)
    end)

    it("carries 11 and 13 both ways, though flow control was left on", function()
      guest:run("gnu-stty sane ixon ixoff crtscts -F " .. port)
      local xoff, xon = "16 16 02 13 06 01 00 00 32 33 15 03", "16 16 02 11 06 01 00 00 32 33 17 03"
      traffic.expect(guest.peers[port], xoff .. xon, function()
        local heard = run [[
          local function trace(direction, bytes)
            if direction == "rx" then io.write(("%02X"):rep(#bytes):format(bytes:byte(1, -1))) end
          end
          for _, addr in ipairs{0x13, 0x11} do
            assert(sign.signaltech{port = port, addr = addr, timeout = 20, trace = trace}:show(23))
          end
          print()
        ]]
        expect.packet(xoff .. "16 16 02 06 03" .. xon .. "16 16 02 06 03", expect.bytes(heard))
      end)
      expect.contains(" -ixon -ixoff ", flags())
      expect.contains(" -crtscts ", flags())
    end)

    it("is busy, and left as it was, while another process has it", function()
      guest:run("gnu-stty 1200 -F " .. port)
      local output = guest:run(("flock %s env %s"):format(port, build) .. Guest.lua(port, SHOW))
      assert.matches("^nil\t.*another process.*\tbusy$", output)
      expect.contains("speed 1200 baud", flags())
    end)

    it("is locked while open, and leaks no descriptor", function()
      local output = run [[
        local pid = io.open("/proc/self/stat"):read("*n")
        local function ask(command)
          local pipe = io.popen(command)
          return pipe:read("*l"), pipe:close()
        end
        local function report()
          local ports = ask("ls -l /proc/" .. pid .. "/fd | grep -cE 'ttyS1|ttyUSB|/sys'")
          print(ports, (ask("flock -n " .. port .. " echo free || echo locked")))
        end
        collectgarbage("stop")
        local function open()
          local device = sign.dcdigital{port = port, gap = 0}
          assert(device:show(1))
          return device
        end
        for _ = 1, 30 do open():close() end
        report()
        open()
        report()
      ]]
      assert.equal("0\tfree\n1\tlocked", output)
    end)
  end

  for _, chip in ipairs { { "a 16550", Guest.UART }, { "an FTDI adapter", Guest.ADAPTER } } do
    local port = chip[2]
    local odd_rate = Guest.lua(port, "print(sign.dcdigital{port = port, baud = 14400}:show(1))")

    describe(chip[1], function()
      line_tests(port, "")

      it("takes 14400 baud, and a standard rate after it", function()
        assert.equal("true", guest:run(odd_rate))
        assert.near(14400, tonumber(guest:chip_settings(port):match("%d+")), 100)
        assert.equal("true", guest:run(Guest.lua(port, SHOW)))
        assert.equal("9600 8N1", guest:chip_settings(port))
      end)

      it("opens only for a member of dialout", function()
        guest:run(("chgrp dialout %s && chmod 660 %s"):format(port, port))
        local command = " -c " .. shell.quote(Guest.lua(port, SHOW))
        assert.matches(
          "^nil\t.*permission denied.*dialout.*\tio$",
          guest:run("su outsider" .. command)
        )
        assert.equal("true", guest:run("su member" .. command))
      end)

      describe("without libserialport", function()
        line_tests(port, WITHOUT)

        it("has no 14400 baud", function()
          assert.matches("^nil\t.*14400 baud.*\tunsupported$", guest:run(WITHOUT .. odd_rate))
        end)
      end)
    end)
  end

  -- QEMU's wire takes no time. So the peer's echo of an XOFF stops it, with the packet in the queue.
  it("a process that waits for the port leaves the holder's unsent bytes alone", function()
    local waiter = Guest.lua(Guest.UART, SHOW)
    local holder = [[
      local holder = sign.dcdigital{port = port, baud = 2400, timeout = 60}
      assert(holder:send("first"))
      os.execute("gnu-stty ixon -F " .. port)
      assert(holder:send(sign.signaltech{addr = 0x13}:encode("show", 23)))
      sign.sleep(1)
      os.execute("(sleep 1; " .. %q .. "; gnu-stty -drain -ixon -F " .. port .. ") &")
      print(holder:send(("0123456789"):rep(31)))
      assert(holder:send("last"))
    ]]
    local peer, received = guest.peers[Guest.UART], nil
    local output = guest:run(Guest.lua(Guest.UART, holder:format(waiter)))
    assert.matches("^nil\t.*another process.*\tbusy\ntrue$", output)
    Peer.await(function()
      received = peer:received(0):match(".*\3(.*)last$")
      return received
    end)
    assert.equal(("0123456789"):rep(31), received)
  end)

  it("a 16550 that keeps its last rate, though that is no standard one, is refused", function()
    local function show(baud)
      local script = "print(sign.dcdigital{port = port, baud = %d}:show(1))"
      return guest:run(Guest.lua(Guest.UART, script:format(baud)))
    end
    assert.equal("true", show(14400))
    assert.matches("^nil\t.*does not take 200000 baud.*\tio$", show(200000))
    assert.matches("^nil\t.*does not take 230400 baud.*\tio$", show(230400))
  end)

  -- The generic driver has one setting, 9600 8N1, and no modem lines: libserialport cannot open it.
  it("a driver that keeps one stop bit is refused two", function()
    local function show(mode)
      local script = "print(sign.dcdigital{port = port, baud = 9600, mode = %q}:show(1))"
      return guest:run(Guest.lua(Guest.ADAPTER, script:format(mode)))
    end
    finally(function()
      guest:run("rmmod usbserial && insmod /modules/usbserial.ko && insmod /modules/ftdi_sio.ko")
      guest:run(Guest.LINK_ADAPTER)
    end)
    guest:run("rmmod ftdi_sio && echo 0403 6001 >/sys/bus/usb-serial/drivers/generic/new_id")
    guest:run(Guest.LINK_ADAPTER)
    assert.equal("true", show("8N1"))
    assert.matches("^nil\t.*does not take 9600 baud, 8N2.*\tio$", show("8N2"))
  end)

  it("a runner's event wakes each time that the clock is set, and then is quiet", function()
    local script = [[
      local event, now = require("sign.io.event").new(), require("sign.runtime").now
      local function sleeps(seconds)
        local started = now()
        event:wait(seconds)
        return now() - started >= seconds
      end
      for _, year in ipairs{2031, 2030} do
        os.execute(("(sleep 0.2; date -s %d-01-01 >/dev/null) &"):format(year))
        print(sleeps(30), sleeps(0.1))
      end
      os.execute("date -s 2032-01-01 >/dev/null")
      event:signal()
      print(sleeps(30))
    ]]
    assert.equal("false\ttrue\nfalse\ttrue\nfalse", guest:run(Guest.lua("", script)))
  end)

  it("sign.ports lists both, and no UART that is absent", function()
    local script = [[
      for _, p in ipairs(assert(sign.ports())) do
        print(p.path, p.transport, p.product, p.serial, p.vendor_id, p.product_id)
      end
    ]]
    assert.equal(
      "/dev/ttyS0\tnative\tnil\tnil\tnil\tnil\n/dev/ttyS1\tnative\tnil\tnil\tnil\tnil\n"
        .. "/dev/ttyUSB0\tusb\tQEMU USB SERIAL\tSIGN1\t1027\t24577",
      guest:run(Guest.lua("", script) .. " | sort")
    )
  end)

  describe("an adapter that is unplugged", function()
    local peer

    -- One process lives through it all, and does as each line of its input says.
    before_each(function()
      peer = guest.peers[Guest.ADAPTER]
      guest:type(Guest.lua(
        Guest.ADAPTER,
        [[
        local core, waits = require "sign.core", 0
        local poll = core.poll
        function core.poll(...) waits = waits + 1 return poll(...) end
        present = sign.signaltech{port = port, addr = 58, timeout = 20}
        absent = sign.signaltech{port = port, addr = 99, timeout = 60}
        silent = sign.dcdigital{port = port, group = "A", channel = "A"}
        for line in io.stdin:lines() do
          if line == "" then break end
          waits = 0
          print((loadstring or load)("return " .. line)())
          print(waits)
        end
      ]]
      ))
    end)

    after_each(function()
      guest:run("")
    end)

    local function result()
      local values, waits = guest:read_line(), guest:read_line()
      assert(tonumber(waits) < 200, "it spun through " .. waits .. " waits")
      return values
    end

    local function call(expression)
      guest:type(expression)
      return result()
    end

    local function unplug()
      guest:unplug()
      call "os.execute('while [ -c /dev/ttyUSB? ]; do sleep 0.1; done')"
    end

    local function plug()
      guest:plug()
      call(("os.execute(%q)"):format(Guest.LINK_ADAPTER))
    end

    local function works()
      traffic.expect(peer, traffic.DCDIGITAL .. traffic.SIGNALTECH, function()
        assert.equal("true", call "silent:show(1234)")
        assert.equal("true", call "present:show(23)")
      end)
    end

    it("is io during the wait for an answer, and works once it is back", function()
      works()
      traffic.expect(peer, "16 16 02 63 06 01 00 00 32 33 65 03", function()
        guest:type("absent:show(23)")
      end)
      guest:unplug()
      assert.matches("^nil\t.*\tio$", result())
      assert.matches("^nil\t.*plugged in.*\tio$", call "present:show(23)")
      plug()
      works()
    end)

    it("is io between commands, for a silent family too", function()
      works()
      unplug()
      assert.matches("^nil\t.*plugged in.*\tio$", call "silent:show(1234)")
      plug()
      works()
    end)

    it("is found under its new number, with no command lost", function()
      local where = "require('sign.core').port_key{name = port}"
      works()
      local before = call(where)
      unplug()
      plug()
      assert.not_equal(before, call(where))
      works()
    end)
  end)
end)
