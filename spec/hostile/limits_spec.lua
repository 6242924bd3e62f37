local shell = require "spec.support.shell"

local CAP = 4 * 1024 * 1024 -- on top of the input itself

describe("100 MB of input, under a memory cap,", function()
  local stingy

  setup(function()
    stingy = require "spec.hostile.stingy"()
  end)
  teardown(shell.clean_up)

  local function run(call, cap)
    local code = ([[
      local sign, huge = require "sign", ("é<"):rep(1000):rep(33334)
      local board, counter = sign.m500 { port = "udp://127.0.0.1:9" }, sign.signaltech { addr = 1 }
      return function()
        local finished, result, message = pcall(function() return %s end)
        io.write(finished and message or result)
      end]]):format(call)
    return shell.run(("%s cap %d %s"):format(stingy, cap or CAP, shell.quote(code)))
  end

  for call, refusal in pairs {
    ["board:encode('show', huge)"] = "longer than 65536 bytes",
    ["counter:encode('show', huge)"] = "longer than 65536 bytes",
    ["board:encode('show', sign.message():red(huge))"] = "longer than 65536 bytes",
    ["board:encode('send', huge)"] = "more than 65000 bytes",
    ["sign.markup(huge)"] = "longer than 65536 bytes",
    ["board:encode('show', sign.markup('%s', huge))"] = "longer than 65536 bytes",
    ["board:encode('show', sign.markup('%9.9s', huge))"] = "longer than 65536 bytes",
    ["sign.decode('m500', huge)"] = "longer than 4194304 bytes",
    ["sign.explain('m500', huge)"] = "longer than 4194304 bytes",
    ["sign.simulator('m500'):feed(huge)"] = "longer than 4194304 bytes",
    ["sign.image { huge }"] = "is no color",
    ["sign.m500 { port = huge }"] = "bad port",
    ["sign.m500 { mode = huge }"] = "mode must be",
    ["sign.message():color(huge)"] = "unknown color",
    ["sign.schedule():at(huge, 1)"] = "time of day",
    ["sign.schedule():at('8:00', 1, { days = huge })"] = "names of days",
    ["sign.schedule():between('8:00', '9:00', 1, { dates = huge })"] = "a date such as",
  } do
    it("is refused by " .. call, function()
      assert.matches(refusal, (run(call)))
    end)
  end

  it("would not fit twice", function()
    assert.matches("not enough memory", (run("huge:upper()")))
  end)
end)
