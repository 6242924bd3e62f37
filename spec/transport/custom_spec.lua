local expect = require "spec.support.expect"
local sign = require "sign"

describe("a transport table", function()
  it("is opened, written, read and closed", function()
    local calls, answer = {}, ""
    local port = { name = "the radio" }
    for _, name in ipairs { "open", "write", "close" } do
      port[name] = function(self, bytes)
        assert.equal(port, self)
        calls[#calls + 1] = name == "write" and expect.hex(bytes) or name
        answer = name == "write" and expect.bytes "16 16 02 06 03" or ""
        return true
      end
    end
    function port.read()
      local byte = answer:sub(1, 1)
      answer = answer:sub(2)
      return byte
    end
    local device = sign.signaltech { port = port, addr = 58 }
    assert.same({}, calls)
    assert.is_true(device:show(23))
    device:close()
    assert.same({ "open", "16 16 02 3A 06 01 00 00 32 33 3C 03 ", "close" }, calls)
    assert.equal("signaltech 58 on the radio", tostring(device))
  end)

  it("has its failures reported", function()
    local function fails(...)
      local message, code = ...
      return function()
        return nil, message, code
      end
    end
    local function show(port)
      return sign.dcdigital({ port = port, gap = 0 }):show(1)
    end
    expect.failure("io", "write failed: jammed (3 attempts)", show { write = fails("jammed") })
    expect.failure("timeout", "slow", show { write = fails("slow", "timeout") })
    expect.failure("io", "returned nothing", show { write = fails() })
    expect.failure("io", "open failed: off", show { write = error, open = fails("off") })
  end)

  it("needs read for a sign that answers", function()
    local port = {
      write = function()
        return true
      end,
    }
    expect.failure("unsupported", "no read", sign.signaltech({ port = port, addr = 1 }):show(1))
    assert.is_true(sign.signaltech({ port = port, addr = 1, ack = false }):show(1))
  end)
end)

describe("what a message quotes", function()
  it("is escaped, in a transport's name and in its error", function()
    local port = { name = "door\194\155" }
    function port.write()
      return nil, "lost\n\226\128\174"
    end
    expect.failure(
      "io",
      [[on door\xC2\x9B: the port's write failed: lost\x0A\xE2\x80\xAE]],
      sign.dcdigital({ port = port, retries = 0, gap = 0 }):show(1)
    )
  end)

  it("is escaped, in a port's path", function()
    local device = sign.dcdigital { port = "/no/such/Tür\194\133\226\128\174" }
    expect.failure("io", [[on /no/such/Tür\xC2\x85\xE2\x80\xAE: ]], device:show(1))
  end)
end)
