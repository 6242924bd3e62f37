local signaltech = require("sign.core").families.signaltech

---@type sign.Probe
return {
  settings = {
    { name = "digits", values = { 4, 3, 5, 2, 6, 1, 7, 8 } },
    { name = "addr", from = 0, to = signaltech.last_address },
  },
  request = signaltech.probe,
  answer_size = #signaltech.answer(true),
}
