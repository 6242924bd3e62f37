-- Other processes and scratch folders. `shell.clean_up` ends and removes what a test made.
local shell = {
  LUA = assert(os.getenv("SIGN_LUA"), "run the specs with `make test`"),
}

shell.SIGNCTL = shell.LUA .. " lua/signctl.lua "

local CRASHES = { [4] = "SIGILL", [6] = "SIGABRT", [7] = "SIGBUS", [11] = "SIGSEGV" }

local undo = {}

function shell.quote(text)
  return "'" .. text:gsub("'", "'\\''") .. "'"
end

function shell.read_file(path)
  local file = assert(io.open(path, "rb"))
  local content = file:read("*a")
  file:close()
  return content
end

function shell.write_file(path, content)
  local file = assert(io.open(path, "wb"))
  file:write(content)
  file:close()
  return path
end

-- Returns stdout, the exit status and stderr. The command is stopped after `seconds`.
function shell.run(command, seconds)
  local errors = os.tmpname()
  local line = 'timeout %d sh -c %s 2>%s </dev/null; printf "\\n%%d" $?'
  local pipe = assert(io.popen(line:format(seconds or 120, shell.quote(command), errors)))
  local output, status = pipe:read("*a"):match("^(.*)\n(%d+)$")
  pipe:close()
  local stderr = shell.read_file(errors)
  os.remove(errors)
  assert(not CRASHES[status - 128], command .. " crashed:\n" .. stderr)
  return output, tonumber(status), stderr
end

function shell.must(command, seconds)
  local output, status, stderr = shell.run(command, seconds)
  assert(status == 0, ("%s ended with %d:\n%s%s"):format(command, status, output, stderr))
  return output, stderr
end

-- The command line for a script that has `sign` loaded.
function shell.lua(script)
  return shell.LUA .. " -e " .. shell.quote('sign = require "sign" ' .. script)
end

-- The same command, with a terminal for its input and output.
function shell.on_terminal(command)
  return "script -qec " .. shell.quote(command) .. " /dev/null"
end

function shell.defer(action)
  table.insert(undo, action)
end

function shell.folder()
  local path = shell.must("mktemp -d"):match("[^\n]+")
  shell.defer(function()
    shell.must("rm -rf " .. shell.quote(path))
  end)
  return path
end

-- Starts a command that replaces its shell, so that `pid` is its own.
function shell.start(command)
  local pipe = assert(io.popen("echo $$; " .. command))
  local process = { pid = pipe:read("*l") }
  function process.read_line()
    return pipe:read("*l")
  end
  function process.stop(signal)
    local rest = ""
    if io.type(pipe) == "file" then
      os.execute(("kill -%s %s 2>/dev/null"):format(signal or "KILL", process.pid))
      rest = pipe:read("*a")
      local _, how, number = pipe:close()
      assert(how ~= "signal" or not CRASHES[number], command .. " crashed")
    end
    return rest
  end
  shell.defer(process.stop)
  return process
end

function shell.clean_up()
  collectgarbage() -- closes the ports of the test's devices
  collectgarbage()
  while #undo > 0 do
    table.remove(undo)()
  end
end

return shell
