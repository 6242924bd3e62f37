-- Commands with their bytes from the protocol documents, and the check that a peer got them.
local expect = require "spec.support.expect"

local traffic = {
  -- A script that needs `sign` and `port`.
  EVERY_FAMILY = [[
    assert(sign.m500{port = port, addr = 1}:show("Hi"))
    assert(sign.tricolor{port = port, addr = 1}:show("Hi"))
    assert(sign.dcdigital{port = port, group = "A", channel = "A"}:show(1234))
    assert(sign.signaltech{port = port, addr = 58, timeout = 20}:show(23))
  ]],
  SIGNALTECH = "16 16 02 3A 06 01 00 00 32 33 3C 03",
  DCDIGITAL = "'TS01234AA'",
}

traffic.EVERY_PACKET = "00 FF FF 00 0B 01 FF 01 '01' 02 'Hi' FF FF 00 "
  .. "04 07 '001' 0A '01' 'Hi' 12 "
  .. traffic.DCDIGITAL
  .. traffic.SIGNALTECH

-- Checks that the peer gets these bytes, and no others, from the action.
function traffic.expect(peer, notation, action)
  local before = #peer:received(0)
  action()
  expect.packet(notation, peer:received(before + #expect.bytes(notation)):sub(before + 1))
end

return traffic
