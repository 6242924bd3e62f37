local encode = require("sign.core").families.m500

---@type sign.Probe
return {
  settings = { { name = "addr", from = 0, to = encode.last_address } },
  caption = function(options)
    local addr = options.addr or "all"
    return "addr " .. (type(addr) == "table" and table.concat(addr, ",") or addr)
  end,
  legend = "It will show its address.",
  broadcast = {
    caption = function(options)
      return ("baud %d"):format(options.baud)
    end,
    legend = "It will show its baud rate.",
  },
}
