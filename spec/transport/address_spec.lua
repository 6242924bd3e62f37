local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

describe("a port's name", function()
  after_each(shell.clean_up)

  for given, meant in pairs {
    ["udp://192.168.001.050:10001"] = "udp://192.168.1.50:10001",
    ["tcp://010.008.000.099:04001/"] = "tcp://10.8.0.99:4001",
    ["socket://lobby:4001"] = "tcp://lobby:4001",
    ["TELNET://3com.example:23"] = "telnet://3com.example:23",
    ["rfc2217://[fe80::1%eth0]:2217"] = "rfc2217://[fe80::1%eth0]:2217",
    ["./10001"] = "./10001",
  } do
    it(given .. " is " .. meant, function()
      assert.equal("m500 on " .. meant, tostring(sign.m500 { port = given }))
    end)
  end

  for problem, names in pairs {
    ["four numbers"] = { "udp://192.168.1:1", "tcp://10001", "tcp://1.2.3.256", "tcp://1.2.3.4." },
    ["begins with tcp://"] = { "10001", "192.168.1", "192.168.1.50", "lobby:4001" },
    ["rfc2217://"] = { "ssh://lobby:22", "tcp://" .. ("a"):rep(300) .. ":1" },
    ["port number"] = { "telnet://lobby", "tcp://lobby:65536", "rfc2217://lobby:1?timeout=1" },
    ["missing or malformed"] = { "tcp://:4001", "tcp://[lobby]:1", "tcp://[::1:1" },
    ["control characters"] = { "tcp://lobby\0:1", "/dev/tty\n" },
  } do
    it("is refused with: " .. problem, function()
      for _, name in ipairs(names) do
        expect.mistake(problem, function()
          sign.m500 { port = name }
        end)
      end
    end)
  end

  it("leads to the decimal address", function()
    local peer = Peer.start("udp", "silent", 0, { prefix = "", host = "127.0.0.10" })
    assert(sign.dcdigital({ port = peer.port:gsub("127.0.0.10", "127.000.000.010") .. "" }):show(1))
    assert.equal("TS0:::1**", peer:received(9))
  end)
end)
