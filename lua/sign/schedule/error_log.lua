-- The failures of something that may fail again and again. `on_error` is given each. Without it, a
-- cause is logged when it first appears, and so is the recovery.
local core = require "sign.core"
local runtime = require "sign.runtime"
local stderr = require "sign.io.stderr"

local CAUSE_LIMIT = 5 -- until the next recovery, since a message may differ every time

---@class sign.Problem
---@field message string
---@field code sign.Code
---@field time integer as from os.time()
---@field cause? string the message without what differs from one try to the next

---@class sign.ErrorLog
---@field latest? sign.Problem while it lasts
---@field private label string
---@field private recovery string
---@field private on_error? fun(message: string, code: sign.Code)
---@field private logged? table<string, true> the causes, while it lasts
---@field private count integer of those
local ErrorLog = { count = 0 }
ErrorLog.__index = ErrorLog

---@param label string what each line starts with
---@param recovery string what to log when it is over
---@param on_error? fun(message: string, code: sign.Code)
---@return sign.ErrorLog
function ErrorLog.new(label, recovery, on_error)
  return setmetatable({ label = label, recovery = recovery, on_error = on_error }, ErrorLog)
end

---@private
function ErrorLog:log(message)
  local name = self.label .. ": "
  local line = message:sub(1, #name) == name and message or name .. message
  stderr.write(os.date("%Y-%m-%d %H:%M:%S ") .. line .. "\n")
end

---@param message string
---@param code sign.Code
function ErrorLog:report(message, code)
  message = core.printable(message)
  local cause = message:gsub(" %(%d+ attempts%)", "")
  local time = math.floor(runtime.wall_time())
  self.latest = { message = message, code = code, time = time, cause = cause }
  self.logged = self.logged or {}
  if self.on_error then
    self.on_error(message, code)
  elseif not self.logged[cause] and self.count < CAUSE_LIMIT then
    self.logged[cause] = true
    self.count = self.count + 1
    self:log(message)
  end
end

---Ends the failure without logging a recovery.
function ErrorLog:forget()
  self.latest = nil
  self.logged = nil
  self.count = nil
end

function ErrorLog:clear()
  if self.latest and self.count > 0 then
    self:log(self.recovery)
  end
  self:forget()
end

return ErrorLog
