local Gateway = require "spec.support.gateway"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

local SIGNS = [[
  gym = {family = "dcdigital", port = "simulator"},
  lobby = {family = "m500", port = "simulator"},
  yard = {family = "m500", port = "/no/such/port"},
]]

describe("signctl, as a client of the gateway,", function()
  after_each(shell.clean_up)

  it("sends, and tells of each sign's last request", function()
    local gateway = Gateway.start { signs = SIGNS }
    local service = " --service " .. gateway.url
    signctl.must("show --sign lobby --markup '<red>SALE'" .. service)
    assert.equal("SALE", gateway:shown("lobby"))
    signctl.fails(2, "an alert needs signctl serve", "show --sign lobby --for 5 a" .. service)
    local lines = "^gym    no request yet\nlobby  last request at [^;]*\nyard   no request yet\n$"
    assert.matches(lines, (signctl.must("status" .. service)))
    signctl.must("timer --sign gym down 5m" .. service)
    signctl.must("timer --sign gym pause" .. service)
    signctl.fails(1, "No such file", "clear --sign yard" .. service)
    local output, status = signctl.run("status" .. service)
    assert.matches("\nyard   last request at [^;]*; PROBLEM: .*No such file", output)
    assert.equal(1, status)
  end)
end)
