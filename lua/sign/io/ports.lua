-- Ports, for tools that use one without a link.
local core = require "sign.core"
local runtime = require "sign.runtime"

local ports = {}

---@param host string
---@param deadline number
---@return string[]? addresses
---@return string? message
---@return sign.Code? code
function ports.look_up(host, deadline)
  local found, message, code = core.look_up(host)
  while type(found) == "userdata" do
    if not runtime.wait_until(deadline, found:fd(), "read") then
      found:close()
      return nil, "cannot look up the host: no answer in time from the name server", "timeout"
    end
    found, message, code = core.look_up(host, found)
  end
  return found, message, code
end

return ports
