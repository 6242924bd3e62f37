-- Returns a prefix for commands, under which the machine has one USB adapter and no other port.
local shell = require "spec.support.shell"

return function()
  local root = shell.folder()
  local usb = root .. "/devices/usb1/1-1"
  local tty = usb .. "/1-1:1.0/ttyFAKE0/tty/ttyFAKE0"
  shell.must(("mkdir -p %s %s/class/tty %s/devices/virtual/tty1"):format(tty, root, root))
  shell.must(("ln -s ../.. %s/device && ln -s %s %s/class/tty/"):format(tty, tty, root))
  shell.must(("ln -s %s/devices/virtual/tty1 %s/class/tty/"):format(root, root))
  for name, value in pairs {
    busnum = 1,
    devnum = 2,
    idVendor = "0403",
    idProduct = "6001",
    manufacturer = "FTDI",
    product = "FT232R USB UART",
    serial = "A50285BI",
  } do
    shell.write_file(usb .. "/" .. name, value .. "\n")
  end
  shell.must(("cc -shared -fPIC -Icsrc -o %s/fake.so spec/support/fake_sysfs.c -ldl"):format(root))
  return ('FAKE_SYSFS=%s LD_PRELOAD="$LD_PRELOAD %s/fake.so" '):format(root, root)
end
