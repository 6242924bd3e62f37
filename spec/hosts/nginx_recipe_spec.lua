local expect = require "spec.support.expect"
local http = require "socket.http"
local Nginx = require "spec.support.nginx"
local Peer = require "spec.support.peer"
local recipe = require "spec.support.recipe"
local shell = require "spec.support.shell"

describe("the recipe for OpenResty", function()
  after_each(shell.clean_up)

  it("shows a count, or says why not", function()
    local peer, address = Peer.start("tcp", "ack"), "127.0.0.1:" .. Peer.free_port()
    local ports = { ["127.0.0.1:8080"] = address, ["tcp://192.0.2.7:4001"] = peer.port }
    Nginx.start { http = recipe("OpenResty", ports) }
    local url = "http://" .. address .. "/free?count="
    assert.equal("shown\n", (http.request(url .. 23)))
    expect.contains("needs 5 digits", (http.request(url .. 12345)))
    expect.packet("16 16 02 3A 06 01 00 00 32 33 3C 03", peer:received(12))
  end)
end)
