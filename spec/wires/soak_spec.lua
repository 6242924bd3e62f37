local expect = require "spec.support.expect"
local faulty_server = require "spec.support.faulty_server"
local heap_kib = require "spec.support.heap"
local namespace = require "spec.support.namespace"
local new_random = require "spec.support.random"
local shell = require "spec.support.shell"
local sign = require "sign"

local SEED, TIMEOUT = 2024, 0.5
local ADDRS = { 6, 21, 58 } -- "closed" for the first two begins as an ACK and a NAK do

local function count_descriptors()
  local pid = shell.read_file("/proc/self/stat"):match("%d+")
  return select(2, shell.must("ls /proc/" .. pid .. "/fd"):gsub("\n", ""))
end

-- Sends a command that changes what the sign shows, and returns "true" or the failure's code.
local function command(server, random)
  local addr = ADDRS[random(1, #ADDRS)]
  local virtual, faults_before = server.signs[addr], server.fault_count
  local device = sign.signaltech {
    port = server.port,
    addr = addr,
    timeout = TIMEOUT,
    retries = random(0, 2),
    keep_open = random(1, 50) > 1,
  }
  local shown = tonumber(virtual:text())
  local text = shown and random(1, 5) == 1 and "CLSd"
    or ("%d"):format(((shown or 0) + random(1, 999)) % 10000)
  local sent, message, code
  if text == "CLSd" then
    sent, message, code = device:status("closed")
  else
    sent, message, code = device:show(text)
  end
  if sent and virtual:text() ~= text then
    error(("a false true: sign %d shows %q, not %q"):format(addr, virtual:text(), text))
  elseif not sent and server.fault_count == faults_before then
    error("a failure without a fault: " .. message)
  end
  return code or "true"
end

-- Returns a function that runs so many more commands, and the count of each result.
local function start_soak(lateness)
  namespace.server()
  local random, results = new_random(SEED), {}
  local server =
    faulty_server { host = namespace.NEAR, addrs = ADDRS, timeout = lateness, random = random }
  -- It keeps the link, so that the collector has no say in when the connection closes.
  local keeper = sign.signaltech { port = server.port, addr = 1, timeout = TIMEOUT }
  keeper:clear()
  shell.defer(function()
    keeper:close()
  end)
  return function(count)
    for _ = 1, count do
      local result = command(server, random)
      results[result] = (results[result] or 0) + 1
    end
  end,
    results
end

describe("a soak with random faults", function()
  after_each(shell.clean_up)

  namespace.it("has no false true in 100,000 commands, and leaks nothing", function()
    local run, results = start_soak(TIMEOUT)
    run(10000)
    local heap, descriptors = heap_kib(), count_descriptors()
    for _ = 2, 10 do
      run(9800)
      collectgarbage("stop") -- or it would close what the link forgot to
      run(200)
      assert.near(descriptors, count_descriptors(), 2) -- the two ends of one connection
      collectgarbage("restart")
    end
    assert.near(heap, heap_kib(), 256)
    for result, least in pairs { ["true"] = 90000, timeout = 1000, nak = 100, io = 100 } do
      assert.is_true(results[result] >= least, result)
    end
  end)

  namespace.it("finds a false true once answers come after the quiet time", function()
    local run = start_soak(TIMEOUT + 0.25)
    expect.contains("a false true", tostring(select(2, pcall(run, 100000))))
  end)
end)
