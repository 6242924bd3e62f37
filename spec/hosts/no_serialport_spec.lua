local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

describe("a build without libserialport", function()
  after_each(shell.clean_up)

  it("needs no part of it, drives a terminal, and says what it lacks", function()
    local folder, peer = shell.folder(), Peer.start("pty", "ack")
    shell.write_file(folder .. "/libserialport.h", "#error this header must not be needed")
    local make = "env -u MAKEFLAGS make -j2 SERIALPORT=no BUILD=%s CFLAGS='-O0 -I%s' LUA_VERSION=%s"
    shell.must(make:format(folder, folder, os.getenv("SIGN_LUA_VERSION")))
    local needed = shell.must("readelf -d " .. folder .. "/sign/core.so")
    assert.same(
      { true, false },
      { needed:find("utf8proc") ~= nil, needed:find("serialport") ~= nil }
    )

    local script = "print(sign.signaltech{port = %q, addr = 58}:show(23)) print(sign.ports())"
    local output =
      shell.must(("LUA_CPATH=%s/?.so "):format(folder) .. shell.lua(script:format(peer.port)))
    assert.matches("^true\nnil\t.*without libserialport.*\tunsupported\n$", output)
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12))
  end)
end)
