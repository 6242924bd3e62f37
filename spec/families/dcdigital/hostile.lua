-- For spec/hostile/core_calls.lua and spec/fuzz/seeds.lua.
local sign = require "sign"

local device = sign.dcdigital()

return {
  options = "{}",
  arguments = {
    codec = "{ group = 'A', channel = '*', hours = 12 }",
    show = "dcdigital, 1.5",
    set_clock = "dcdigital, date",
    set_timer = "dcdigital, 'down', 90, { hold = true }",
    run_timer = "dcdigital, 'up', true",
  },
  seeds = {
    dcdigital = "\1"
      .. device:encode("show", 1.5)
      .. device:encode("set_clock", 0)
      .. device:encode("countup"),
  },
}
