local encode = require("sign.core").families.tricolor

---@type sign.Probe
return {
  settings = { { name = "addr", from = 0, to = encode.last_address } },
  caption = function(options)
    return ("addr %d baud %d"):format(options.addr, options.baud)
  end,
  legend = "It will show its address and its baud rate.",
}
