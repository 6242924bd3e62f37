-- The service's log, on standard error.
local core = require "sign.core"
local Trouble = require "sign.schedule.trouble"

local log = {}

---@param message string
function log.say(message)
  io.stderr:write(os.date("%Y-%m-%d %H:%M:%S ") .. core.printable(message) .. "\n")
end

---For what may fail again and again: each cause is logged once, and so is the recovery.
---@param label string
---@param recovery string
---@return sign.Trouble
function log.trouble(label, recovery)
  return Trouble.new({ label = label }, {}, recovery)
end

return log
