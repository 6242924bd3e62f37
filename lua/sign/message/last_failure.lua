-- Lua cuts `nil, message, code` down to nil unless it comes last in a list. So the message of the
-- last markup that failed is kept here, for the error that its nil may cause.
local core = require "sign.core"

local last_failure = {}

local message ---@type string?
local failed_in ---@type string? the function that called that markup
local watched ---@type string?

-- Names the function that called our caller's caller.
local function calling_function()
  for level = 4, debug and math.huge or 0 do -- a host may withhold the debug library
    local frame = debug.getinfo(level, "S")
    if not frame or frame.what ~= "tail" then -- Lua 5.1 lists tail calls too
      return frame and frame.short_src .. ":" .. frame.linedefined
    end
  end
end

---@param problem string what the calling function is about to return
function last_failure.record(problem)
  message = problem
  failed_in = calling_function()
end

---Starts to watch for markup that fails in the function that called the caller.
function last_failure.watch()
  watched = calling_function()
  failed_in = nil
end

---Raises if markup has failed there since `watch`.
function last_failure.check()
  if message and failed_in and failed_in == watched then
    local problem = message
    message = nil
    core.raise(problem)
  end
end

core.on_mistake(function(mistake)
  if message and mistake:find("not nil$") then
    mistake = mistake .. "; the last sign.markup that failed said: " .. message
    message = nil
  end
  return mistake
end)

return last_failure
