local encode = require("sign.core").families.alpha --[[@as sign.core.Alpha]]

---@type sign.Probe
return {
  settings = {
    { name = "mode", values = { "8N1", "7E2", "7E1" } },
    { name = "addr", from = 0, to = encode.last_address },
  },
  everyone = 0,
  request = encode.info,
  answer_size = 70,
}
