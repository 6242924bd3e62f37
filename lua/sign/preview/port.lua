-- The "preview" port, and what stands in when no port is set: the sign, drawn on stderr.
local core = require "sign.core"
local new_simulator = require "sign.preview.simulator"
local simulated = require "sign.transport.simulated"

local STDERR = 2
local NO_PORT = "no port is set (use the port option, or SIGN_PORT)"

local preview = {}

---@param family string
---@param options table
---@param sign_name string
---@param asked_for boolean false if this stands in for a missing port
---@return sign.Endpoint
function preview.endpoint(family, options, sign_name, asked_for)
  local simulator = new_simulator(family, options)
  local caption = asked_for and sign_name or ("%s: %s"):format(sign_name, NO_PORT)
  local endpoint = simulated.endpoint(simulator, function()
    io.stderr:write(caption, "\n", require("sign.preview.picture").still_for(simulator, STDERR))
    -- A cron job that lost its port must not look like a success.
    if asked_for or core.is_terminal(STDERR) then
      return true
    end
    return nil, "nothing was sent: " .. NO_PORT, "io"
  end)
  endpoint.name = asked_for and "the preview" or "no port"
  endpoint.retries = 0

  function endpoint.on_refusal(message)
    io.stderr:write(message, "\n")
  end

  return endpoint
end

return preview
