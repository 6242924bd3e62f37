-- `signctl serve` in another process, with its files in a scratch folder.
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local Service = {}
Service.__index = Service

-- `signs` is the inside of the file's table, or false for no file. options: flags, prefix (for the
-- command), signctl (another copy), folder, redirect (in place of the log's file). It does not wait for
-- the service to be ready.
function Service.launch(signs, options)
  options = options or {}
  local self = setmetatable({ folder = options.folder or shell.folder() }, Service)
  self:write("signs.lua", "return {" .. (signs or "") .. "}")
  self:write("log", "")
  -- The inner shell prints its id, and the outer one the status.
  local command = ("echo $$; exec %s %s serve %s %s %s"):format(
    options.prefix or "",
    options.signctl or shell.SIGNCTL,
    signs and self.folder .. "/signs.lua" or "",
    options.flags or "",
    options.redirect or ("2>>%s/log"):format(self.folder)
  )
  self.process = shell.start(("exec 2>/dev/null; sh -c %s; echo $?"):format(shell.quote(command)))
  self.pid = self.process.read_line()
  shell.defer(function()
    return self.status or self:stop("KILL")
  end)
  return self
end

function Service.start(signs, options)
  local self = Service.launch(signs, options)
  self:await("serving ")
  return self
end

-- Starts it with --http on a free port, and gives it a `url`.
function Service.start_http(signs, options)
  options = options or {}
  options.flags = ("--http %s %s"):format(options.port or 0, options.flags or "")
  local self = Service.start(signs, options)
  self:await("http://")
  self.url = self:log():match("http://[^/]+")
  return self
end

function Service:write(name, content)
  local path = self.folder .. "/" .. name
  assert(os.rename(shell.write_file(path .. ".draft", content), path))
end

function Service:log()
  return (shell.read_file(self.folder .. "/log"):gsub("%d+%-%d+%-%d+ [%d:]+ ", ""))
end

function Service:count(part)
  return select(2, self:log():gsub(part:gsub("%p", "%%%0"), ""))
end

function Service:await(part, count)
  local found = pcall(Peer.await, function()
    assert(self:count("signctl: ") == 0) -- it has ended
    return self:count(part) >= (count or 1)
  end)
  assert(found, ("%q is not in the log:\n%s"):format(part, self:log()))
end

-- All that a simulated sign has shown, with "|" between.
function Service:history(name)
  local shown = {}
  for verb, text in ("\n" .. self:log()):gmatch("\n" .. name .. " (%a+) ([^\n]*)") do
    shown[#shown + 1] = verb == "shows" and text or verb == "is" and "" or nil
  end
  return table.concat(shown, "|"), shown[#shown]
end

function Service:await_shown(name, text)
  local found = pcall(Peer.await, function()
    return select(2, self:history(name)) == text
  end)
  assert(found, ("%s does not show %q:\n%s"):format(name, text, self:log()))
end

function Service:reload(signs)
  local count = self:count("serving ") + self:count("stay as they were")
  self:write("signs.lua", "return {" .. signs .. "}")
  shell.must("kill -HUP " .. self.pid)
  Peer.await(function()
    return self:count("serving ") + self:count("stay as they were") > count
  end)
end

-- Returns the exit status. Without a signal, it waits for the end.
function Service:stop(signal)
  shell.run(("kill -%s %s"):format(signal or 0, self.pid))
  self.status = tonumber(self.process.read_line())
  return self.status
end

function Service:signal(name)
  shell.must(("kill -%s %s"):format(name, self.pid))
end

-- Returns the exit status, and fails if the service does not end.
function Service:await_end()
  Peer.await(function()
    return select(2, shell.run("kill -0 " .. self.pid)) ~= 0
  end)
  return self:stop()
end

function Service:resident_kb()
  return tonumber(shell.read_file("/proc/" .. self.pid .. "/status"):match("VmRSS:%s*(%d+)"))
end

function Service:sleeps()
  local status = shell.read_file("/proc/" .. self.pid .. "/status")
  return tonumber(status:match("\nvoluntary_ctxt_switches:%s*(%d+)"))
end

function Service:processor_seconds()
  local fields = "%) " .. ("%S+ "):rep(11) .. "(%d+) (%d+)"
  local user, system = shell.read_file("/proc/" .. self.pid .. "/stat"):match(fields)
  return (user + system) / 100
end

return Service
