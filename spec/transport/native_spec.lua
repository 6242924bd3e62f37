local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local FAMILIES = {
  signaltech = { addr = 58, packet = "16 16 02 3A 06 01 00 00 32 33 3C 03" },
  dcdigital = { packet = "'TS0::23**'" },
  tricolor = { addr = 1, packet = "04 07 '001' 0A '01' '23' 12" },
  m500 = { addr = 1, packet = "00 FF FF 00 0B 01 FF 01 '01' 02 '23' FF FF 00" },
}

describe("through a real descriptor", function()
  after_each(shell.clean_up)

  for _, medium in ipairs { "pty", "tcp", "udp", "tcp6", "udp6" } do
    for name, family in pairs(FAMILIES) do
      it(name .. " works over " .. medium .. ", and sends nothing that it refuses", function()
        local peer = Peer.start(medium, name == "signaltech" and "ack" or "silent")
        local device = sign[name] { port = peer.port, addr = family.addr, gap = 0 }
        expect.failure("invalid", peer.port, device:show("a\18b"))
        if name == "signaltech" or name == "dcdigital" then
          expect.failure("invalid", "digits", device:show(12345))
          expect.failure("invalid", '"-"', device:show(-1))
        end
        assert.same({ true }, { device:show(23) })
        expect.packet(family.packet, peer:received(#expect.bytes(family.packet)))
      end)
    end
  end

  for _, medium in ipairs { "pty", "tcp", "udp" } do
    it("the last byte arrives over " .. medium .. " when the script exits at once", function()
      local peer = Peer.start(medium)
      shell.must(
        shell.lua(("assert(sign.dcdigital{port = %q}:show(1)) os.exit(0)"):format(peer.port))
      )
      assert.equal("TS0:::1**", peer:received(9))
    end)
  end

  it("descriptors stay out of child processes", function()
    local script = "local a, b = sign.dcdigital{port = %q}, sign.dcdigital{port = %q} "
      .. "local function count() return #io.popen('ls /proc/self/fd'):read('*a') end "
      .. "local before = count() assert(a:show(1) and b:show(1)) assert(count() == before)"
    shell.must(shell.lua(script:format(Peer.start("pty").port, Peer.start("tcp").port)))
  end)
end)
