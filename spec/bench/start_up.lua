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

-- Both sides get the same paths: those of an installed copy, and then Lua's own.
local function install(switches)
  local prefix = shell.folder()
  local make = "make install DESTDIR= LUA_VERSION=%s LUA_SHARE_DIR=%s LUA_LIB_DIR=%s BIN_DIR=%s %s"
  shell.must(make:format(os.getenv("SIGN_LUA_VERSION"), prefix, prefix, prefix, switches))
  local paths = "export LUA_PATH='%s/?.lua;%s/?/init.lua;;' LUA_CPATH='%s/?.so;;'; "
  return paths:format(prefix, prefix, prefix)
end

local function side(paths, script)
  local loop = paths .. "for run in $(seq %d); do %s -e %s; done"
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

for _, way in ipairs { { "source", "BYTECODE=no" }, { "bytecode", "BYTECODE=yes" } } do
  local paths = install(way[2])
  measure.report_speedup(
    "Start, require and send over UDP, from " .. way[1],
    measure.pair(side(paths, OURS), side(paths, PLAIN)),
    1 / 1.5
  )
end
shell.clean_up()
