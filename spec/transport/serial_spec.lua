local core = require "sign.core"
local expect = require "spec.support.expect"
local fake_ports = require "spec.support.fake_ports"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local function is_locked(port)
  return select(2, shell.run("flock -n " .. port .. " true")) ~= 0
end

local function lock(port, seconds)
  local holder = shell.start(("exec 9<%s; flock 9; echo held; exec sleep %g"):format(port, seconds))
  assert.equal("held", holder.read_line())
end

describe("a serial port", function()
  after_each(shell.clean_up)

  it("is io when it is missing, or is no terminal", function()
    local folder = shell.folder()
    local file = shell.write_file(folder .. "/file", "kept")
    expect.failure(
      "io",
      "/gone: cannot open the port",
      sign.m500({ port = folder .. "/gone" }):show(1)
    )
    for _, path in ipairs { file, folder, "/dev/null" } do
      expect.failure("io", "not a serial port", sign.m500({ port = path }):show(1))
    end
    assert.equal("kept", shell.read_file(file))
  end)

  it("is busy while another process has it, and is left as it was", function()
    local peer = Peer.start("pty")
    lock(peer.port, 30)
    local started = core.monotonic_time()
    expect.failure("busy", "another process", sign.m500({ port = peer.port, wait = 0.1 }):show(1))
    assert.is_true(core.monotonic_time() - started >= 0.1)
    expect.contains("speed 9600", shell.must("stty -F " .. peer.port))
  end)

  it("is waited for", function()
    local peer = Peer.start("pty")
    lock(peer.port, 0.2)
    assert.is_true(sign.dcdigital({ port = peer.port }):show(1))
  end)

  it("is locked from first use until close or collection", function()
    local port = Peer.start("pty").port
    local device = sign.dcdigital { port = port }
    assert.is_false(is_locked(port))
    device:show(1)
    assert.is_true(is_locked(port))
    device:close()
    assert.is_false(is_locked(port))
    local devices = { sign.dcdigital { port = port } }
    devices[1]:show(1)
    devices[1] = nil
    collectgarbage()
    collectgarbage()
    assert.is_false(is_locked(port))
  end)

  if _VERSION == "Lua 5.4" then
    it("is released by <close>", function()
      local port = Peer.start("pty").port
      local script = "do local d <close> = sign.dcdigital{port = %q} assert(d:show(1)) end "
      shell.must(shell.lua((script .. "assert(os.execute('flock -n %s true'))"):format(port, port)))
    end)
  end

  it("is released after each command without keep_open", function()
    local device = sign.dcdigital { port = Peer.start("pty").port, keep_open = false }
    assert.is_true(device:show(1))
    assert.is_false(is_locked(tostring(device):match("/.*")))
  end)

  it("gives a waiting process its turn between another's commands", function()
    local port = Peer.start("pty").port
    local script = "local d = sign.dcdigital{port = %q, keep_open = false, gap = 0.2} "
      .. "while d:show(1) do print() io.flush() end"
    shell.start("exec " .. shell.lua(script:format(port))).read_line()
    assert.is_true(sign.dcdigital({ port = port, wait = 5 }):show(2))
  end)

  it("stays locked, when collected, until its gap is over", function()
    local port = Peer.start("pty").port
    assert.is_true(sign.dcdigital({ port = port, gap = 1 }):show(1))
    collectgarbage()
    assert.is_true(is_locked(port))
    Peer.await(function()
      collectgarbage()
      return not is_locked(port)
    end)
  end)

  it("carries every byte, however it was left", function()
    local peer = Peer.start("pty", "echo_ack")
    shell.must("stty -F " .. peer.port .. " sane ixon ixoff crtscts")
    local all = ""
    for _, addr in ipairs { 0x0A, 0x0D, 0x11, 0x13 } do
      local device = sign.signaltech { port = peer.port, addr = addr, retries = 0, timeout = 5 }
      assert.is_true(device:clear())
      all = all .. string.char(0x16, 0x16, 2, addr)
    end
    assert.equal(all, (peer:received(48):gsub("(....)........", "%1")))
    local flags = shell.must("stty -a -F " .. peer.port)
    for _, flag in ipairs { "-ixon", "-ixoff", "-crtscts", "-opost", "-icanon" } do
      expect.contains(flag, flags)
    end
  end)

  it("takes each device's own settings, under any of its names", function()
    local peer = Peer.start("pty")
    local alias = shell.folder() .. "/by-id"
    shell.must(("ln -s %s %s"):format(peer.port, alias))
    local slow = sign.m500 { port = alias, addr = 1, gap = 0, wait = 0 }
    local fast = sign.dcdigital { port = peer.port, baud = 19200, mode = "7e2", wait = 0 }
    for _ = 1, 2 do
      assert.is_true(slow:clear())
      assert.matches("speed 2400 .* %-cstopb", (shell.must("stty -a -F " .. peer.port)))
      assert.is_true(fast:clear())
      assert.matches("speed 19200 .* cstopb", (shell.must("stty -a -F " .. peer.port)))
    end
  end)

  it("is found again through its symlink after it went away", function()
    local alias = shell.folder() .. "/by-id"
    local device = sign.signaltech { port = alias, addr = 1 }
    for _ = 1, 2 do
      local peer = Peer.start("pty", "ack")
      shell.must(("ln -sf %s %s"):format(peer.port, alias))
      assert.is_true(device:show(1))
      shell.must("rm " .. alias)
      peer.stop()
      expect.failure("io", "plugged in", device:show(2))
    end
  end)

  it("waits out the time on the wire", function()
    local device = sign.dcdigital { port = Peer.start("pty").port, baud = 600 }
    local started = core.monotonic_time()
    assert.is_true(device:show(1))
    assert.is_true(core.monotonic_time() - started >= 9 * 10 / 600)
  end)

  it("times out when it takes no more bytes", function()
    local device = sign.tricolor {
      port = Peer.start("pty", "deaf").port,
      baud = 4e6,
      timeout = 0.1,
      retries = 0,
    }
    expect.failure("timeout", "stopped taking bytes", device:send(("x"):rep(65000)))
  end)

  it("says when the driver has no RS-485 mode", function()
    expect.failure(
      "io",
      "RS-485",
      sign.dcdigital({ port = Peer.start("pty").port, rs485 = true }):show(1)
    )
  end)
end)

describe("sign.ports", function()
  after_each(shell.clean_up)

  it("lists ports with their USB details", function()
    local script = "for _, p in ipairs(assert(sign.ports())) do print(p.path, p.transport, "
      .. "p.manufacturer, p.product, p.serial, p.vendor_id, p.product_id) end"
    assert.equal(
      "/dev/ttyFAKE0\tusb\tFTDI\tFT232R USB UART\tA50285BI\t1027\t24577\n",
      (shell.must(fake_ports() .. shell.lua(script)))
    )
  end)

  it("says that it cannot list ports without /sys", function()
    local prefix = fake_ports() .. "FAKE_SYSFS=" .. shell.folder() .. " "
    assert.equal(
      "nil\tcannot list the ports: /sys/class/tty is missing; is /sys mounted?\tio\n",
      (shell.must(prefix .. shell.lua("print(sign.ports())")))
    )
  end)
end)
