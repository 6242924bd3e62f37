local label = require("sign.families.m500").label
local m500 = require("sign.core").families.m500

---@type sign.Probe
return {
  settings = { { name = "addr", from = 0, to = m500.last_address } },
  caption = function(options)
    return "addr " .. (label(options) or "all")
  end,
  legend = "It will show its address.",
  broadcast = {
    caption = function(options)
      return ("baud %d"):format(options.baud)
    end,
    legend = "It will show its baud rate.",
  },
}
