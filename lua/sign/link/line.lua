-- A port's connection and its pacing: when it may next be written to, and opening it again.
local runtime = require "sign.runtime"

local LOCK_TICK = 0.005
local STALE_READS = 64 -- a line that babbles never runs dry

---@class sign.Line
---@field connection? sign.Connection
---@field private idle_since number when the last byte was on the wire
---@field private quiet number how long the line must rest after that
---@field private release_at number when another process may have the port
---@field private reopen_at number
---@field private doubtful? boolean the connection may carry a late answer
---@field private on_change? function
---@field private retired? true
---@field private memory table what the transport keeps between connections
local Line = {}
Line.__index = Line

---@return sign.Line
function Line.new()
  return setmetatable(
    { idle_since = -math.huge, quiet = 0, release_at = 0, reopen_at = 0, memory = {} },
    Line
  )
end

---@param gap? number the next packet's own
---@return number
function Line:ready_at(gap)
  return self.idle_since + math.max(self.quiet, gap or 0)
end

---Takes over the pacing that another process left, and passes on each change to it.
---@param pace? number[] what `on_change` was last given, anywhere
---@param on_change fun(idle_since: number, quiet: number, reopen_at: number)
function Line:share(pace, on_change)
  if pace then
    self.idle_since, self.quiet, self.reopen_at = pace[1], pace[2], pace[3]
  end
  self.on_change = on_change
end

---@private
function Line:publish()
  if self.on_change and self.idle_since > -math.huge then
    self.on_change(self.idle_since, self.quiet, self.reopen_at)
  end
end

---Notes when the wire falls idle, and how long it must then stay so.
---@param idle_since number
---@param quiet number
function Line:rest(idle_since, quiet)
  self.idle_since, self.quiet = idle_since, quiet
  self:publish()
  if self.connection and self.connection.hold then
    local now = runtime.now()
    self.release_at = now + self.connection:hold(self:ready_at() - now)
  end
end

---Has the next command start on a new connection, once a late answer has had time to come.
function Line:doubt()
  self.doubtful = true
  -- Left open, it would deliver a packet that has been given up, whenever the network heals.
  if self.connection and self.connection.is_stuck and self.connection:is_stuck() then
    self:abort()
  end
end

---@return number seconds until the connection may close
function Line:hold_left()
  return self.connection and self.connection.hold and self.release_at - runtime.now() or 0
end

---Closes the connection. This blocks for `hold_left`; `release` does not.
function Line:drop()
  local connection = self.connection
  self.connection, self.doubtful = nil, false
  if connection then
    connection:close()
    self.reopen_at = runtime.now() + (connection.reopen_pause or 0)
    self:publish()
  end
end

---Closes the connection, and leaves the line quiet for whoever gets it next.
---@param turn sign.Turn
function Line:release(turn)
  if self:hold_left() > 0 then
    turn.due = self.release_at
    runtime.wait_until(self.release_at)
  end
  self:abort()
end

---Closes the connection at once.
function Line:abort()
  if self.connection and self.connection.hold then
    self.connection:hold(0)
  end
  self:drop()
end

---Ends an attempt whose connection broke. It is closed, so that no tail of the packet follows.
---@param message string
---@param code sign.Code
---@return sign.Failure
function Line:fail(message, code)
  self:abort()
  return { message = message, code = code }
end

---Ends a command whose connection cannot be kept here: the host pools it, or it is closed.
function Line:park()
  local connection = self.connection
  if connection and connection.park then
    self.connection = (self.doubtful or not connection:park()) and connection or nil
    self:drop()
  end
end

---Shuts out a command that was left in mid-air, should it ever resume.
---@param quiet number how long its answer may yet take
---@return sign.Line successor
function Line:retire(quiet)
  local successor = Line.new()
  successor:rest(math.max(self.idle_since, runtime.now()), math.max(self.quiet, quiet))
  self.retired, self.on_change = true, nil
  self:abort()
  return successor
end

local OUSTED = "the command was held up so long that another took the port"

---@private
---@param command sign.Command
---@return sign.Connection?, string?, sign.Code?
function Line:open(command)
  local settings = command.settings
  local connection, message, code
  runtime.wait_until(self.reopen_at)
  repeat
    command.turn.due = runtime.now() + settings.timeout
    if not self.retired then
      connection, message, code = command.endpoint.open(settings, self.memory)
    end
  until code ~= "busy" or not runtime.tick(LOCK_TICK, command.wait_until) or self.retired
  self.connection = connection
  if self.retired then
    self:abort()
    return nil, OUSTED, "io"
  elseif code == "busy" then
    message = ("%s, and did not let go within %g s"):format(message, settings.wait)
  end
  return connection, message, code
end

-- Returns how many reads found something. It also shows whether the other end has gone.
local function discard_input(connection, trace)
  local limit = connection.read and STALE_READS or 0
  for count = 1, limit do
    local bytes, message, code = connection:read(0)
    if not bytes or bytes == "" then
      return bytes and count - 1, message, code
    elseif trace then
      trace("rx", bytes)
    end
  end
  return limit
end

local function clear_line(connection, command)
  local found, message, code = discard_input(connection, command.trace)
  if found and found > 0 and command.expects_reply then
    -- That may have been a late answer just now, and a gap runs from the last byte.
    command.turn.due = runtime.now() + command.settings.gap_after_ack
    runtime.wait_until(command.turn.due)
    return discard_input(connection, command.trace)
  end
  return found, message, code
end

---@private
---@param command sign.Command
---@return any prepared, string?, sign.Code?
function Line:prepare(command)
  local connection = self.connection --[[@as sign.Connection]]
  local done, message, code = true, nil, nil
  if connection.configure then
    done, message, code = connection:configure(command.settings.line)
  end
  if done then
    done, message, code = clear_line(connection, command)
  end
  if not done then
    self:abort()
  end
  return done, message, code
end

---Waits out the gap, and returns a connection with nothing left to read on it.
---@param command sign.Command
---@return sign.Connection?, sign.Failure?
function Line:connect(command)
  command.turn.due = self:ready_at(command.settings.gap_after_ack)
  runtime.wait_until(command.turn.due)
  if self.doubtful then
    self:abort()
  end
  local kept = self.connection
  if kept and self:prepare(command) then
    command.started_at = runtime.now()
    return kept
  end
  local connection, message, code = self:open(command)
  if not connection then
    return nil, { message = message, code = code, final = code ~= "timeout" }
  end
  command.started_at = connection.started_at or runtime.now()
  local prepared, cause, cause_code = self:prepare(command)
  if prepared then
    return connection
  end
  -- A server that dropped this connection may take the next; a port refuses its settings again.
  return nil, { message = cause, code = cause_code, final = command.endpoint.medium == "serial" }
end

return Line
