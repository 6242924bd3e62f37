-- The failures of one part of a runner. `on_error` is given each. Without it, a cause is logged
-- when it first appears, and so is the end of the trouble.
local core = require "sign.core"
local stderr = require "sign.io.stderr"

local CAUSE_LIMIT = 5 -- in one spell of trouble, since a message may differ every time

---@class sign.Trouble
---@field latest? {message: string, code: sign.Code, time: integer} while it lasts
---@field private label string
---@field private on_error? fun(message: string, code: sign.Code)
---@field private recovery string
---@field private logged? table<string, true> while it lasts
---@field private count integer of those
local Trouble = { count = 0 }
Trouble.__index = Trouble

---@param device sign.Device
---@param options sign.RunnerOptions
---@param recovery string what to log when it is over
---@return sign.Trouble
function Trouble.new(device, options, recovery)
  local trouble = { label = device.label, recovery = recovery }
  trouble.on_error = options.on_error
  return setmetatable(trouble, Trouble)
end

---@private
function Trouble:log(message)
  local name = self.label .. ": "
  local line = message:sub(1, #name) == name and message or name .. message
  stderr.write(os.date("%Y-%m-%d %H:%M:%S ") .. line .. "\n")
end

---@param message string
---@param code sign.Code
function Trouble:report(message, code)
  message = core.printable(message)
  self.latest = { message = message, code = code, time = os.time() }
  self.logged = self.logged or {}
  if self.on_error then
    self.on_error(message, code)
  elseif not self.logged[message] and self.count < CAUSE_LIMIT then
    self.logged[message], self.count = true, self.count + 1
    self:log(message)
  end
end

---Ends it without a word.
function Trouble:forget()
  self.logged, self.count, self.latest = nil, nil, nil
end

function Trouble:clear()
  if not self.latest then
    return
  elseif self.count > 0 then
    self:log(self.recovery)
  end
  self:forget()
end

return Trouble
