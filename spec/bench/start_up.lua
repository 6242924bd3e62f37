local core = require "sign.core"
local measure = require "spec.bench.measure"
local shell = require "spec.support.shell"
local socket = require "socket"

local RUNS = 100

local listener = socket.udp4()
assert(listener:setsockname("127.0.0.1", 0))
listener:settimeout(1)
local _, port = listener:getsockname()

local OURS = 'assert(require("sign").dcdigital{port = "udp://127.0.0.1:%d"}:show(23))'
local PLAIN = [[
  local n, udp = 23, assert(require("socket").udp())
  assert(n >= 0 and n <= 9999 and n %% 1 == 0)
  assert(udp:setpeername("127.0.0.1", %d))
  assert(udp:send("TS0" .. ("%%4d"):format(n):gsub(" ", ":") .. "**"))]]

local function side(script)
  local loop = "for run in $(seq %d); do %s -e %s; done"
  return function()
    local started = core.monotonic_time()
    os.execute(loop:format(RUNS, shell.LUA, shell.quote(script:format(port))))
    local seconds = core.monotonic_time() - started
    for _ = 1, RUNS do
      assert(listener:receive() == "TS0::23**", "the bytes differ")
    end
    return seconds / RUNS
  end
end

measure.report_speedup(
  "Start, require and send over UDP",
  measure.pair(side(OURS), side(PLAIN)),
  1 / 1.5
)
