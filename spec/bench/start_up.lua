local core = require "sign.core"
local measure = require "spec.bench.measure"
local shell = require "spec.support.shell"
local socket = require "socket"

local RUNS, MOST_MODULES = 100, 8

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
  shell.must(make:format(os.getenv("SIGN_LUA_VERSION"), prefix, prefix, shell.folder(), switches))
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

local function report_time(way, paths)
  local pair = measure.pair(side(paths, PLAIN), side(paths, OURS))
  measure.report(
    "Start, require and send over UDP, from " .. way,
    measure.duration(pair.second),
    measure.duration(pair.first),
    ("%.2f× ±%.0f%% the time"):format(pair.ratio, pair.spread * 100)
  )
end

local function report_modules(paths)
  local script = "local before = {} for name in pairs(package.loaded) do before[name] = true end "
    .. OURS:format(port)
    .. " for name in pairs(package.loaded) do if not before[name] then print(name) end end"
  local names = shell.must(paths .. shell.LUA .. " -e " .. shell.quote(script))
  assert(listener:receive() == "TS0::23**", "the bytes differ")
  local count = select(2, names:gsub("\n", "")) - 1 -- sign.core is C
  local target = ("(target %d)"):format(MOST_MODULES)
  measure.report("Lua modules loaded for that", count, "", target, count <= MOST_MODULES)
end

local source = install("BYTECODE=no")
report_time("source", source)
report_modules(source)
report_time("bytecode", install("BYTECODE=yes"))
shell.clean_up()
