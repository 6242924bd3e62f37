local explain = require "sign.explain"
local hex = require "sign.hex"

---The trace function for SIGN_TRACE.
---@param family string
---@param options table
---@param label string
---@param own? fun(direction: "tx"|"rx", bytes: string) the device's, which still runs
---@return fun(direction: "tx"|"rx", bytes: string)
return function(family, options, label, own)
  return function(direction, bytes)
    local heading = ("%s %s %s: %s\n"):format(
      os.date("%H:%M:%S"),
      label,
      direction,
      hex.format(bytes)
    )
    io.stderr:write(heading .. explain(family, bytes, options))
    if own then
      own(direction, bytes)
    end
  end
end
