local encode = require("sign.core").families.signaltech --[[@as sign.core.Signaltech]]

---@type sign.Probe
return {
  settings = {
    { name = "digits", values = { 4, 3, 5, 2, 6, 1, 7, 8 } },
    { name = "addr", from = 0, to = encode.last_address },
  },
  request = encode.probe,
  answer_size = #encode.answer(true),
}
