local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local HOURS = [[
local sign = require "sign"
local board = sign.m500 { port = PORT, addr = 1, gap = 60 }
local hours = sign.schedule():between("9:00", "17:00", "OPEN", { days = "sat" }):otherwise("SHUT")
]]
local NESTED = "local inner = sign.schedule():otherwise(5) "
  .. "sign.schedule():otherwise(function() return inner end):on(sign.m500())"
local WEEK = "Fri 2026-12-25 00:00     SHUT\n"
  .. "Sat 2026-12-26 09:00     OPEN\n"
  .. "Sat 2026-12-26 17:00     SHUT\n"

-- Returns stdout, the exit status and stderr, having checked that the port was left alone.
local function preview(script, flags)
  local peer, folder = Peer.start("tcp"), shell.folder()
  local file = shell.write_file(folder .. "/a.lua", (script:gsub("PORT", ("%q"):format(peer.port))))
  local command = "SIGN_PORT=%s timeout 60 %spreview %s %s"
  local output, status, errors = shell.run(command:format(peer.port, shell.SIGNCTL, file, flags))
  assert.same({}, peer:events("accept"))
  return output, status, errors
end

describe("signctl preview of a script", function()
  after_each(shell.clean_up)

  for _, ending in ipairs {
    "hours:on(board):run()",
    "return hours:on(sign.m500()):run()",
    "hours:on(sign.m500 { port = { write = os.exit } }):run() error('too far')",
    "assert(board:show('Hi')) board:clear() sign.sleep(600) hours:on(board):run()",
    "while true do pcall(function() hours:on(board):run() end) end",
    "local runner = hours:on(board) while true do sign.sleep(runner:step()) end",
    "local function run() hours:on(board):run() end "
      .. "coroutine.wrap(function() while true do pcall(run) end end)()",
    "sign.parallel { function() while true do sign.sleep(1) end end, "
      .. "function() hours:on(board):run() end } error('too far')",
    "assert(board:upload(hours)) os.exit(0)",
    "hours:on(board) while true do end",
    "sign.schedule():otherwise(hours):on(board):run()",
    "assert(tostring(board):find('^m500 1')) return sign.schedule():otherwise(hours)",
  } do
    it("reaches no port, and lists the schedule of: " .. ending, function()
      assert.same({ WEEK, 0, "" }, { preview(HOURS .. ending, "--week --at '2026-12-25 0:00'") })
    end)
  end

  for script, shown in pairs {
    ["for n = 7, math.huge do sign.signaltech { addr = 1 }:show(n) sign.sleep(1) end"] = "7",
    [NESTED] = "5",
    ["local board = sign.tricolor() while true do board:show('Hi') end"] = "Hi",
    ["return sign.m500 { port = PORT, charset = 'cyrillic' }:show('ДА')"] = "ДА",
    ["assert(sign.dcdigital():intervals { work = 40, rest = 20, rounds = 8 })"] = "00:40",
    ["local gym = sign.dcdigital() gym:set_clock(1, { exact = true }) gym:show(12)"] = "12",
  } do
    it("draws what the sign shows at the first wait of: " .. script, function()
      local output, _, errors = preview(script, "")
      assert.equal("| " .. shown, output:match("[^\n]*"), errors)
    end)
  end

  it("gives the script its own arguments", function()
    assert.matches("^| 1 Hi\n", (preview("return #arg .. ' ' .. arg[1]", "-t m500 Hi")))
  end)

  it("lets the flags choose among several signs", function()
    local script = "for n = 1, 3 do sign.signaltech { port = PORT, addr = n }:show(n * 11) end"
    assert.matches("^| 11\n.*signaltech 3; this is signaltech 1\n$", (preview(script, "")))
    assert.matches("^| 22\n", (preview(script, "-a 2")))
    expect.contains("no sign that the flags describe", select(3, preview(script, "-t m500")))
  end)

  for script, part in pairs {
    ["sign.signaltech { addr = 1 }:show(12345)"] = "needs 5 digits",
    ["while true do sign.sleep(1) end"] = "puts nothing on a sign",
    ["local s = sign.schedule() s:rotate({ sign.schedule():otherwise(s) }, 5)"] = "hold itself",
    ["sign.m500().show('Hi')"] = "colon",
    ["return 'Hi'"] = "name the sign's family with -t",
    ["\nsign.parallel { function() error('a\\nb\\27') end }"] = "a.lua:2: a\\x0Ab\\x1B\n",
    ["sign.schedule():otherwise(function() os.exit() end):on(sign.m500())"] = "does not return",
  } do
    it("ends with 2, and says: " .. part, function()
      local _, status, errors = preview(script, "")
      expect.contains(part, errors)
      assert.equal(2, status)
    end)
  end
end)
