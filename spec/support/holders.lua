-- The programs that hold a port for as long as they run, each in another process. Each takes a
-- port, the addresses of counters that are to show 23, and perhaps `{ack = false}`.
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"

local function device_options(port, addr, options)
  local ack = tostring(not options or options.ack)
  return ("port = %q, addr = %d, timeout = 20, ack = %s"):format(port, addr, ack)
end

local function new_holder(pid, log, name_format)
  local holder = {}
  function holder.complaints()
    return (shell.read_file(log):gsub("[^\n]*serving [^\n]*\n", ""))
  end
  -- Waits for a complaint, after so many bytes of them.
  function holder.await(part, skipped)
    local found = pcall(Peer.await, function()
      return holder.complaints():find(part, (skipped or 0) + 1, true)
    end)
    assert(found, ("%q is not in the log:\n%s"):format(part, holder.complaints()))
  end
  function holder.await_report(addr, skipped)
    holder.await(name_format:format(addr), skipped)
  end
  function holder.processor_seconds()
    return Service.processor_seconds { pid = pid }
  end
  return holder
end

local function start(command)
  local log = shell.write_file(shell.folder() .. "/log", "")
  local process = shell.start(("exec %s 2>>%s"):format(command, log))
  return new_holder(process.pid, log, "signaltech %d on ")
end

local holders = {}

holders["signctl serve"] = function(port, addrs, options)
  local entries = {}
  for index, addr in ipairs(addrs) do
    local entry = 's%d = {family = "signaltech", schedule = 23, %s},'
    entries[index] = entry:format(addr, device_options(port, addr, options))
  end
  local service = Service.start(table.concat(entries))
  return new_holder(service.pid, service.folder .. "/log", "s%d: ")
end

holders["a runner"] = function(port, addrs, options)
  local functions = {}
  for index, addr in ipairs(addrs) do
    local code = "function() sign.schedule():otherwise(23):on(sign.signaltech{%s}):run() end"
    functions[index] = code:format(device_options(port, addr, options))
  end
  local script = #addrs == 1 and "local run = %s run()" or "sign.parallel{%s}"
  return start(shell.lua(script:format(table.concat(functions, ","))))
end

holders["signctl show -"] = function(port, addrs, options)
  local input = shell.folder() .. "/input"
  shell.must("mkfifo " .. input)
  shell.start(("exec >%s; echo 23; exec sleep 300"):format(input))
  local flags = ("-p %s -a %d --timeout 20"):format(port, addrs[1])
  if options and not options.ack then
    flags = flags .. " --no-ack"
  end
  return start(("%s show -t signaltech %s - <%s"):format(shell.SIGNCTL, flags, input))
end

return holders
