local core = require "sign.core"
local exit = require "signctl.exit"
local sign = require "sign"
local terminal = require "signctl.terminal"

local function describe(port)
  local parts = { port.path, port.transport }
  if port.vendor_id then
    table.insert(parts, ("%04x:%04x"):format(port.vendor_id, port.product_id))
  end
  parts[#parts + 1] = port.manufacturer -- each of these may be nil
  parts[#parts + 1] = port.product or port.description
  parts[#parts + 1] = port.serial
  return table.concat(parts, "  ")
end

---@type signctl.Command
return {
  name = "ports",
  summary = "List the serial ports.",
  examples = { "signctl ports" },
  run = function()
    local ports = exit.unless(sign.ports())
    for _, port in ipairs(ports) do
      print(core.printable(describe(port)))
    end
    if #ports == 0 then
      terminal.complain("found no serial port; is the adapter plugged in?")
    end
  end,
}
