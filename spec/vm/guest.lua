-- A Linux guest in QEMU, with a 16550 and an FTDI adapter. Each leads to a peer outside it.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local socket = require "socket"

local KERNEL, PATIENCE, PROMPT = "build/guest-kernel", 90, "(qemu) "

local QEMU = table.concat({
  "exec qemu-system-x86_64 -m 256 -nodefaults -display none -no-reboot",
  "-kernel $kernel/vmlinuz -initrd $folder/initramfs",
  "-append 'console=ttyS0 loglevel=1 panic=-1 no_timer_check'",
  "-serial tcp:$console,nodelay=on -monitor tcp:$monitor -serial tcp:$uart,nodelay=on",
  "-device qemu-xhci -chardev socket,id=wire,host=127.0.0.1,port=$ftdi,nodelay=on",
  "-D $folder/chips -trace serial_update_parameters -trace 'usb_serial_set_*'",
}, " ")

local Guest = { UART = "/dev/ttyS1", ADAPTER = "/dev/adapter" }
Guest.__index = Guest

-- Does udev's work: waits for the adapter, and points a symlink at it.
Guest.LINK_ADAPTER = "until [ -c /dev/ttyUSB? ]; do sleep 0.1; done; ln -sf /dev/ttyUSB? "
  .. Guest.ADAPTER

-- Returns an address for QEMU to call, and a function that takes the call.
local function listen()
  local server = assert(socket.bind("127.0.0.1", 0))
  server:settimeout(PATIENCE)
  local function accept()
    local client = assert(server:accept())
    server:close()
    client:settimeout(PATIENCE)
    return client
  end
  return "127.0.0.1:" .. select(2, server:getsockname()), accept
end

local function build(folder)
  -- A download may take longer than shell.must allows.
  local fetch = shell.start("sh spec/vm/kernel " .. KERNEL .. " >&2; echo $?")
  assert(fetch.read_line() == "0", "there is no kernel for the guest")
  shell.must(("sh spec/vm/initramfs %s %s"):format(KERNEL, folder))
end

-- It runs until `shell.clean_up`.
function Guest.boot()
  local folder = shell.folder()
  build(folder)
  local uart, ftdi = Peer.start("tcp", "shared_bus"), Peer.start("tcp", "shared_bus")
  local console, accept_console = listen()
  local monitor, accept_monitor = listen()
  shell.start((QEMU:gsub("%$(%a+)", {
    kernel = KERNEL,
    folder = folder,
    console = console,
    monitor = monitor,
    uart = uart.port:match("//(.*)"),
    ftdi = ftdi.port:match("%d+$"),
  })))
  local guest = setmetatable({
    console = accept_console(),
    monitor = accept_monitor(),
    chip_log = folder .. "/chips",
    peers = { [Guest.UART] = uart, [Guest.ADAPTER] = ftdi },
  }, Guest)
  guest:await_prompt()
  guest:finish()
  guest:plug()
  guest:run(Guest.LINK_ADAPTER)
  return guest
end

-- Starts a command, or gives the running one a line of input.
function Guest:type(line)
  assert(self.console:send(line:gsub("%s*\n%s*", " ") .. "\n"))
end

function Guest:read_line()
  return assert(self.console:receive("*l"))
end

-- Returns the rest of what the running command prints. It must succeed.
function Guest:finish()
  local lines = {}
  while true do
    local line = self:read_line()
    if line:find("^status %d+$") then
      assert(line == "status 0", line .. "\n" .. table.concat(lines, "\n"))
      return table.concat(lines, "\n")
    end
    lines[#lines + 1] = line
  end
end

function Guest:run(command)
  self:type(command)
  return self:finish()
end

-- The guest's command line for a script that has `sign` and `port`.
function Guest.lua(port, script)
  return "lua -e " .. shell.quote(("sign, port = require 'sign', %q "):format(port) .. script)
end

-- Returns what QEMU's monitor prints before its next prompt.
function Guest:await_prompt()
  local output = ""
  while output:sub(-#PROMPT) ~= PROMPT do
    output = output .. assert(self.monitor:receive(1))
  end
  return output
end

function Guest:order(command)
  assert(self.monitor:send(command .. "\n"))
  return not self:await_prompt():find("Error")
end

-- QEMU frees the last adapter's wire a moment after it is unplugged.
function Guest:plug()
  Peer.await(function()
    return self:order("device_add usb-serial,id=ftdi,chardev=wire,serial=SIGN1,always-plugged=on")
  end)
end

function Guest:unplug()
  assert(self:order("device_del ftdi"), "QEMU did not unplug the adapter")
end

-- What the driver last told the emulated chip, as in "9600 8N1".
function Guest:chip_settings(port)
  local log = shell.read_file(self.chip_log)
  local baud, parity, data_bits, stop_bits
  if port == Guest.UART then
    baud, parity, data_bits, stop_bits =
      log:match(".*baudrate=(%d+) parity='(.)' data=(.) stop=(.)")
  else
    baud = log:match(".*baud rate (%d+)")
    parity, data_bits, stop_bits = log:match(".*parity (.), data bits (.), stop bits (.)")
  end
  return ("%s %s%s%s"):format(baud, data_bits, parity, stop_bits)
end

return Guest
