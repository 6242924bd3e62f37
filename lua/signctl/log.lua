-- The service's log, on standard error. It never waits for its reader. Lines queue up to a limit,
-- and past that they are dropped and counted.
local core = require "sign.core"
local daemon = require "sign.daemon"
local runtime = require "sign.runtime"
local stderr = require "sign.io.stderr"

local QUEUE_LIMIT = 1024 * 1024
local RETRY = 0.05
local LAST_WAIT = 1 -- at the end, for a reader that is behind

local log = {}

local fd = daemon.open_log()
local queue = { first = 1, last = 0, size = 0 }
local dropped = 0
local on_backlog

local function format(message)
  return os.date("%Y-%m-%d %H:%M:%S ") .. core.printable(message) .. "\n"
end

local function push(text)
  queue.last = queue.last + 1
  queue[queue.last] = text
  queue.size = queue.size + #text
end

local function consume(count)
  local rest = queue[queue.first]:sub(count + 1)
  queue.size = queue.size - count
  if rest == "" then
    queue[queue.first] = nil
    queue.first = queue.first + 1
  else
    queue[queue.first] = rest
  end
  if queue.size == 0 and dropped > 0 then
    push(format(("the log was not being read; lines dropped: %d"):format(dropped)))
    dropped = 0
  end
end

---Writes as much of the queue as the reader takes.
---@return number due when to call it again, on the clock of `runtime.now`
function log.flush()
  while queue.size > 0 do
    local count = daemon.write_some(fd, queue[queue.first])
    if not count then
      return math.huge -- it is closed or broken, and the next line tries again
    elseif count == 0 then
      return runtime.now() + RETRY
    end
    consume(count)
  end
  return math.huge
end

local function write(text)
  local was_waiting = log.flush() < math.huge
  if dropped > 0 or queue.size >= QUEUE_LIMIT then
    dropped = dropped + select(2, text:gsub("\n", ""))
    return
  end
  push(text)
  if not was_waiting and log.flush() < math.huge and on_backlog then
    on_backlog()
  end
end

---Takes over the library's messages too.
---@param wake fun() is called when lines begin to wait for `flush`
function log.start(wake)
  on_backlog = wake
  stderr.redirect(write)
end

---Gives the reader a last moment to take the queue.
function log.finish()
  local deadline = runtime.now() + LAST_WAIT
  local due = log.flush()
  while due < deadline do
    runtime.wait_until(due)
    due = log.flush()
  end
end

---@param message string
function log.say(message)
  write(format(message))
end

---@param message string why the service ends with a failure
function log.complain(message)
  write("signctl: " .. core.printable(message) .. "\n")
end

return log
