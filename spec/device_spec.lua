local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local sign = require "sign"

describe("every device", function()
  after_each(shell.clean_up)

  it("raises on a bad option, at the caller's line", function()
    for part, options in pairs {
      ['unknown option "adr"; did you mean "addr"?'] = { adr = 1 },
      ["unknown option 1"] = { "/dev/ttyUSB0" },
      ["options must be a table"] = "/dev/ttyUSB0",
      ["baud must be"] = { baud = "9600" },
      ['"8N1"'] = { mode = "8X1" },
      ["more than 0 seconds"] = { timeout = 0 },
      ["gap must be"] = { gap = -1 },
      ["wait must be"] = { wait = 0 / 0 },
      ["retries must be"] = { retries = 1.5 },
      ["keep_open must be true or false"] = { keep_open = "no" },
      ["trace must be a function"] = { trace = true },
      ["replace must be one character"] = { replace = "☃" },
      ["port must be"] = { port = 1 },
      ["write must be a function"] = { port = {} },
      ["port number"] = { port = "tcp://lobby" },
      ["in brackets"] = { port = "tcp://::1:4001" },
      ["up to 65535"] = { port = "udp://lobby:70000" },
      ["tcp://HOST:PORT"] = { port = "http://lobby:80" },
      ["begins with tcp://"] = { port = "lobby:4001" },
      ["cannot be empty"] = { port = "" },
    } do
      expect.mistake(part, function()
        sign.tricolor(options)
      end)
    end
    expect.mistake('unknown option "replace"', function()
      sign.signaltech { addr = 1, replace = "?" }
    end)
  end)

  it("reports the very line of a mistake", function()
    local line = debug.getinfo(1, "l").currentline + 2
    local _, message = pcall(function()
      sign.m500():show(true)
    end)
    expect.contains((":%d: the value to show must be"):format(line), message)
  end)

  it("names its port, with the family's default port number", function()
    assert.equal(
      "signaltech 58 on tcp://lot:10001",
      tostring(sign.signaltech { addr = 58, port = "tcp://lot" })
    )
    assert.equal(
      "dcdigital A* on udp://[::1]:23",
      tostring(sign.dcdigital { group = "A", port = "UDP://[::1]/" })
    )
  end)

  for name in pairs(require("sign.core").families) do
    describe(name, function()
      local device, simulator
      before_each(function()
        simulator = sign.simulator(name)
        device = sign[name] { port = simulator, addr = name == "signaltech" and 1 or nil }
      end)

      it("shows, sends raw bytes and clears", function()
        assert.same({ true }, { device:show(23) })
        assert.equal("23", simulator:text())
        assert.is_true(device:send(device:encode("show", 42.0)))
        assert.equal("42", simulator:text())
        assert.is_true(device:clear())
        assert.equal("", simulator:text())
      end)

      it("passes on a failure that it is given", function()
        assert.same({ nil, "why", "invalid" }, { device:show(nil, "why", "invalid") })
        expect.failure("invalid", "U+0001", device:send(device:encode("show", "\1")))
      end)

      it("raises on nil, a missing colon and an unknown method", function()
        expect.mistake("not nil", function()
          device:show(nil)
        end)
        expect.mistake("with a colon", function()
          device.show("23")
        end)
        expect.mistake('did you mean "show"', function()
          device:encode("shwo", 1)
        end)
      end)

      it("raises on options that a method does not take", function()
        expect.mistake("option", function()
          device:show(1, { speed = 2 })
        end)
        expect.mistake("no options", function()
          device:clear { file = 2 }
        end)
      end)

      it("closes any number of times, and then raises", function()
        assert.is_true(device:close())
        assert.is_true(device:close())
        for _, method in ipairs { "show", "clear", "send", "encode" } do
          expect.mistake("closed", function()
            device[method](device, "clear")
          end)
        end
      end)
    end)
  end
end)

describe('require "sign"', function()
  it("sets no global, and loads only what is used", function()
    local script = [[
      local before = {}
      for name in pairs(_G) do before[name] = true end
      require("sign").message()
      for name in pairs(_G) do assert(before[name], name) end
      print(package.loaded["sign.message.markup"], package.loaded["sign.preview.simulator"])]]
    assert.equal("nil\tnil\n", (shell.must(shell.LUA .. " -e " .. shell.quote(script))))
  end)
end)
