local expect = require "spec.support.expect"
local Server = require "spec.support.device_server"
local shell = require "spec.support.shell"
local sign = require "sign"

local MORNING = os.time { year = 2026, month = 6, day = 1, hour = 7, min = 0 }

-- Until the time given, it greets each client, says its words and hangs up.
local function refusing(mode, words, until_time)
  local function welcome(server)
    if server.clock.elapsed >= (until_time or math.huge) then
      return server:greet()
    end
    server:write(Server.GREETINGS[mode])
    server:after(0.05, "hang_up", words)
  end
  return Server.start({ mode = mode, welcome = welcome }, MORNING)
end

describe("a device server that turns us away", function()
  after_each(shell.clean_up)

  for _, mode in ipairs { "tcp", "telnet", "rfc2217" } do
    for _, family in ipairs { "dcdigital", "signaltech" } do
      local function show(server, wait)
        local addr = family == "signaltech" and 58 or nil
        return sign[family]({ port = server:url(), addr = addr, wait = wait }):show(1)
      end

      it(("is busy after `wait`, in its own words: %s, %s"):format(mode, family), function()
        local server = refusing(mode, "Port already in use\r\n")
        expect.failure("busy", '"Port already in use"), and did not let go', show(server, 2))
        assert.is_true(server.clock.elapsed >= 2 and server.clock.elapsed < 3)
      end)

      it(("is quoted if it has lost its device: %s, %s"):format(mode, family), function()
        local server = refusing(mode, "Device open failure:\r\nValue or file not found\r\n")
        expect.failure("io", 'said "Device open failure: Value or file not found"', show(server))
      end)
    end

    it("is waited for, at no cost in retries: " .. mode, function()
      local server = refusing(mode, "Port's device already in use\r\n", 3)
      assert(sign.dcdigital({ port = server:url(), retries = 0 }):show(1))
      sign.sleep(0.01)
      assert.equal("TS0:::1**", server.line)
    end)
  end

  it("has only the end of a long speech quoted", function()
    local port = refusing("tcp", ("word "):rep(1000) .. "the end"):url()
    local _, message = sign.dcdigital({ port = port, retries = 0 }):show(1)
    assert.matches('said "[ word]+ the end" and closed', message)
    assert.is_true(#message < 250)
  end)
end)

describe("a clock that waits for its port", function()
  after_each(shell.clean_up)

  local function send_after_a_wait(family, action)
    local server = refusing("rfc2217", "Port already in use", 125)
    function server.hang_up(_, words) -- slowly, to keep the attempts few
      Server.hang_up(server, words)
      server.clock.elapsed = server.clock.elapsed + (words and 25 or 0)
    end
    action(sign[family] { port = server:url(), wait = 200, timeout = 30 })
    sign.sleep(0.01)
    return server.line
  end

  local schedule = sign.schedule():otherwise("Hi")
  for name, action in pairs {
    set_clock = function(board)
      assert(board:set_clock())
    end,
    upload = function(board)
      assert(board:upload(schedule))
    end,
    ["a packet"] = function(board)
      assert(board:packet():file(1, "Hi"):set_clock():send())
    end,
    ["a runner"] = function(board)
      schedule:on(board, { sync_clock = true }):step()
    end,
  } do
    it("is read when the packet leaves, for an m500's " .. name, function()
      assert.matches("260601070205", send_after_a_wait("m500", action))
    end)
  end

  for family, digits in pairs { tricolor = "0702", dcdigital = "702" } do
    it("is read when the packet leaves, for " .. family, function()
      expect.contains(
        digits,
        send_after_a_wait(family, function(device)
          assert(device:set_clock())
        end)
      )
    end)
  end

  it("stays as it is if it was given", function()
    local line = send_after_a_wait("m500", function(board)
      assert(board:packet():set_clock(MORNING):send())
    end)
    assert.matches("260601070000", line)
  end)

  it("is set again on the next minute, if a runner shows it and it left late", function()
    local line = send_after_a_wait("dcdigital", function(device)
      local runner = sign.schedule():otherwise({ clock = true }):on(device, { sync_clock = true })
      local slept = 0
      repeat -- it also wakes to look at its port
        local seconds = runner:step()
        slept = slept + seconds
        sign.sleep(seconds)
      until slept > 54
      assert.near(55, slept, 1)
      runner:step()
    end)
    assert.equal("TC20702**TC20703**", line)
  end)
end)

describe("a runner behind a device server", function()
  after_each(shell.clean_up)

  -- Returns the errors.
  local function run(server, seconds, device, sync_clock)
    local errors = {}
    local function on_error(message)
      errors[#errors + 1] = message
    end
    local options = { on_error = on_error, sync_clock = sync_clock }
    device = device or sign.dcdigital { port = server:url() }
    local runner = sign.schedule():otherwise(1):on(device, options)
    while server.clock.elapsed < seconds do
      sign.sleep(math.min(runner:step(), seconds))
    end
    return errors
  end

  local function dropping(count, delay)
    local function welcome(server, number)
      if number > count then
        return server:greet()
      end
      server:after(delay, "hang_up")
    end
    return Server.start({ mode = "tcp", welcome = welcome }, MORNING)
  end

  for _, delay in ipairs { 0.3, 5, 50 } do
    it(("sends again after a drop that is %g s late"):format(delay), function()
      local server = dropping(1, delay)
      local errors = run(server, 200)
      assert.same({ "TS0:::1**", 1 }, { server.line, #errors })
      expect.contains("the server dropped the connection", errors[1])
    end)
  end

  it("backs off from a server that always drops it", function()
    local server = dropping(math.huge, 0.3)
    run(server, 300)
    assert.is_true(server.clients >= 5 and server.clients <= 12)
  end)

  it("sets the clock again, if it is the next packet that finds the drop", function()
    local server = dropping(1, 0.5)
    run(server, 200, sign.tricolor { port = server:url(), gap = 1 }, true)
    expect.contains("\27E", server.line)
  end)

  it("sends again when a greeting comes too late for the packet", function()
    local server = Server.start {
      mode = "telnet",
      welcome = function(self)
        self:after(0.7, "greet")
      end,
    }
    assert.equal(1, #run(server, 30, sign.m500 { port = server:url("tcp"), addr = 1 }))
    expect.packet("00 FF FF 00 0B 01 FF 01 '01' 02 '1' FF FF 00", server.line:sub(-15))
  end)

  for _, mode in ipairs { "tcp", "telnet", "rfc2217" } do
    it("sends once to a server that has a banner and closes idle connections: " .. mode, function()
      local function welcome(server)
        server:greet()
        server:after(5, "hang_up")
      end
      local server =
        Server.start { mode = mode, banner = "Port 1\r\n", marks = 0, welcome = welcome }
      assert.same({}, run(server, 300))
      assert.equal("TS0:::1**", server.line)
    end)
  end
end)
