-- Runs one line of a shell example from the manual, in a scratch folder, with `signctl` and
-- `lua5.4` on the PATH and each port replaced by a virtual sign. `saved` holds the files, by name,
-- that the page has told its reader to save.
local fake_ports = require "spec.support.fake_ports"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

-- The files that examples may name.
local FILES = {
  ["signs.lua"] = 'return { lobby = { family = "m500", port = "simulator" } }',
  ["layout.txt"] = "<wipe><red>SALE\n",
  ["logo.png"] = shell.read_file("examples/logo.png"),
  ["hours.lua"] = [[
return sign.schedule()
  :between("9:00", "17:30", "OPEN", {days = "fri,sat"})
  :otherwise("CLOSED")
]],
}
local ADDRESSES = { signaltech = "58" }

local function map_port(line)
  local family = line:match("%-t (%w+)")
  return line:gsub(" %-p (%S*/%S+)", function(port)
    local scheme = port:match("^%a+://")
    local options = { where = scheme and scheme .. "127.0.0.1", addrs = ADDRESSES[family] }
    return " -p " .. signctl.serve(family, options).port
  end)
end

local SERVED = [[
  lobby = { family = "m500", port = "simulator" },
  gym = { family = "dcdigital", port = "simulator" },
]]

-- Whatever service a line names, it gets one of its own.
local function map_client(line)
  for _, lead in ipairs { "%-%-service[ =]", "SIGN_SERVICE=" } do
    line = line:gsub("(" .. lead .. ")%S+", function(before)
      return before .. Service.start_http(SERVED).url
    end)
  end
  return line
end

local LAUNCHERS = { signctl = "lua/signctl.lua", ["lua5.4"] = "spec/support/example_runner.lua" }

local function new_folder(saved)
  local folder, checkout = shell.folder(), shell.must("pwd"):match("[^\n]+")
  local lua = shell.must("command -v " .. shell.LUA):match("[^\n]+") -- not our own lua5.4
  for name, script in pairs(LAUNCHERS) do
    local launcher = ('#!/bin/sh\nexec %s %s "$@"\n'):format(
      lua,
      shell.quote(checkout .. "/" .. script)
    )
    shell.must("chmod +x " .. shell.write_file(folder .. "/" .. name, launcher))
  end
  shell.must(("ln -s %s/examples %s"):format(shell.quote(checkout), folder))
  for name, content in pairs(FILES) do
    shell.write_file(folder .. "/" .. name, content)
  end
  for name, content in pairs(saved) do
    local mapped = content:gsub('port = "[^"]*/[^"]*"', 'port = "simulator"')
    assert(not (mapped:find("/dev/") or mapped:find("://")), "no test can map a port in " .. name)
    shell.write_file(folder .. "/" .. name, mapped)
  end
  return folder
end

-- The service is stopped once it is up. Its broker is a closed port of loopback, and it listens on a
-- free one.
local function map_service(line)
  local stop = " 2>log & while kill -0 $! && ! grep -qs serving log; do sleep 0.05; done; "
    .. "kill $!; wait $! || { cat log >&2; false; }"
  local mapped = line:gsub(" %-%-mqtt (%a+)://%S+", " --mqtt %1://127.0.0.1:" .. Peer.free_port())
  mapped = mapped:gsub(" %-%-http %d+", " --http 0")
  return line:find("signctl serve") and mapped .. stop or line
end

return function(line, saved)
  local rest = line:gsub(" %-p %S+", ""):gsub(" %-%-mqtt %S+", "")
  rest = rest:gsub("%-%-service[ =]%S+", ""):gsub("SIGN_SERVICE=%S+", "")
  assert(not (rest:find("/dev/") or rest:find("://")), "name the port with -p in: " .. line)
  local prefix, folder = line:find("signctl ports") and fake_ports() or "", new_folder(saved or {})
  -- Whatever URL a file in examples/ may follow, its request ends at a closed port of loopback.
  prefix = ("all_proxy=127.0.0.1:%d no_proxy=127.0.0.1 %s"):format(Peer.free_port(), prefix)
  local command = 'cd %s && PATH="$PWD:$PATH" %ssh -c %s'
  return (
    shell.must(command:format(folder, prefix, shell.quote(map_service(map_client(map_port(line))))))
  )
end
