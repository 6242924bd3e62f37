local check = require "sign.check"
local runtime = require "sign.runtime"

---sign.sleep
---@param seconds number
---@return true
return function(seconds)
  runtime.wait_until(runtime.now() + check.seconds(seconds, "the time to sleep"))
  return true
end
