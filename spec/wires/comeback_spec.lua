local expect = require "spec.support.expect"
local holders = require "spec.support.holders"
local namespace = require "spec.support.namespace"
local shell = require "spec.support.shell"
local socket = require "socket"

local PACKET = "16 16 02 3A 06 01 00 00 32 33 3C 03"

describe("an idle connection", function()
  after_each(shell.clean_up)

  local function start(hold)
    local peer = namespace.server():peer("tcp", "ack")
    local holder = hold(peer.port, { 58 })
    peer:await_events("tx", 1)
    socket.sleep(0.5) -- the answer arrives
    return peer, holder
  end

  for name, hold in pairs(holders) do
    namespace.it("that a power cut has ended is made again by " .. name, function()
      local _, holder = start(hold)
      local peer = namespace.reboot_server():peer("tcp", "ack")
      holder.await_report(58)
      expect.packet(PACKET, peer:received(12))
      holder.await(" again")
    end)
  end

  namespace.it("to a sign that stays off is reported, and made again when it is on", function()
    local _, holder = start(holders["signctl serve"])
    namespace.drop_packets(namespace.FAR)
    socket.sleep(20) -- the probes take 25 s
    holder.await_report(58)
    expect.packet(PACKET, namespace.reboot_server():peer("tcp", "ack"):received(12))
  end)

  namespace.it("outlasts the loss of one probe, with no report and no resend", function()
    local peer, holder = start(holders["signctl serve"])
    namespace.drop_packets(namespace.FAR)
    socket.sleep(12)
    namespace.pass_packets(namespace.FAR)
    socket.sleep(16)
    assert.equal("", holder.complaints())
    expect.packet(PACKET, peer:received(12))
  end)
end)
