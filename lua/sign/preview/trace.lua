local explain = require "sign.preview.explain"

local function hex_of(byte)
  return ("%02X "):format(byte:byte())
end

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
      bytes:gsub(".", hex_of):sub(1, -2)
    )
    io.stderr:write(heading .. explain(family, bytes, options))
    if own then
      own(direction, bytes)
    end
  end
end
