-- What the service runs without a file of signs: a simulated sign of each family, to design on.
local core = require "sign.core"
local keys = require "signctl.config.keys"
local new_entry = require "signctl.config.entry"

---@return signctl.Config
return function()
  local config = { sorted = {}, by_name = {}, warnings = {} }
  for _, family in ipairs(keys.sorted(core.families)) do
    local given = { family = family, port = "simulator" }
    for name, option in pairs(require("sign.families." .. family).options) do
      given[name] = option.required and option.example or nil
    end
    config.by_name[family] = new_entry(family, given, "./")
    table.insert(config.sorted, config.by_name[family])
  end
  return config
end
