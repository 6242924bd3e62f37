-- What a sign would make of bytes. Every function is given the family's definition.
local check = require "sign.check"
local core = require "sign.core"
local custom = require "sign.io.custom"
local decode = require "sign.preview.decode"
local new_simulator = require("sign.preview.simulator").new
local stderr = require "sign.io.stderr"

local STDERR = 2
local NO_PORT = "no port is set (use the port option, or SIGN_PORT)"

---@class sign.Preview
local preview = { decode = decode.packets, explain = decode.explain, simulator = new_simulator }

---The port "simulator" or "preview", and what stands in for none: the sign, drawn on stderr.
---@param definition sign.Family
---@param options table
---@param sign_name string
---@param is_explicit boolean false if this stands in for a missing port
---@return sign.Endpoint
function preview.endpoint(definition, options, sign_name, is_explicit)
  local simulator = new_simulator(definition, options)
  local caption = is_explicit and sign_name or ("%s: %s"):format(sign_name, NO_PORT)
  local endpoint = custom.simulator(simulator, function()
    stderr.write(caption .. "\n" .. require("sign.preview.picture").still_for(simulator, STDERR))
    -- A cron job that lost its port must not look like a success.
    if is_explicit or core.is_terminal(STDERR) then
      return true
    end
    return nil, "nothing was sent: " .. NO_PORT, "io"
  end)
  endpoint.name = is_explicit and "the preview" or "no port"
  endpoint.retries = 0

  function endpoint.on_refusal(message)
    stderr.write(message .. "\n")
  end

  return endpoint
end

---Sets a simulator's clock without a packet. It does nothing if the sign has no clock.
---@param simulator sign.Simulator
---@param date osdate
function preview.set_clock(simulator, date)
  local clock = simulator.state.clock
  if clock then
    clock:set(date)
  end
end

local function hex_of(byte)
  return ("%02X "):format(byte:byte())
end

---The trace function for SIGN_TRACE.
---@param definition sign.Family
---@param options table
---@param label string
---@param user_trace? fun(direction: "tx"|"rx", bytes: string) the device's, which still runs
---@return fun(direction: "tx"|"rx", bytes: string)
function preview.tracer(definition, options, label, user_trace)
  options = core.options(definition, options) -- a copy, since a device adds to its options
  if user_trace ~= nil then
    check.type(user_trace, "trace", "function")
  end
  return function(direction, bytes)
    local heading = ("%s %s %s: %s\n"):format(
      os.date("%H:%M:%S"),
      label,
      direction,
      bytes:gsub(".", hex_of):sub(1, -2)
    )
    stderr.write(heading .. decode.explain(definition, bytes, options))
    if user_trace then
      user_trace(direction, bytes)
    end
  end
end

return preview
