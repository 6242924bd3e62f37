-- For spec/hostile/core_calls.lua and spec/fuzz/seeds.lua.
local sign = require "sign"

local device = sign.signaltech { addr = 6 }
local status, ack = device:encode("status", "closed"), "\22\22\2\6\3"

return {
  options = "{ addr = 6 }",
  arguments = {
    codec = "{ digits = 4 }",
    show = "signaltech, 12345",
    status = "signaltech, 'ful'",
    clear = "signaltech",
    probe = "signaltech",
    answer = "true",
  },
  raises = { status = true },
  seeds = {
    signaltech = "\3\1" .. status .. ack .. device:encode("show", 1),
    signaltech_reply = "\6\3\1\2" .. status .. ack,
  },
}
