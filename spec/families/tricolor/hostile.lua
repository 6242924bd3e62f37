-- For spec/hostile/core_calls.lua and spec/fuzz/seeds.lua.
local sign = require "sign"

local device = sign.tricolor()

return {
  options = "{}",
  arguments = {
    codec = "{ addr = 1, width = 80, max_length = 9, replace = '?' }",
    show = "tricolor, long",
    set_clock = "tricolor, date",
    set_flash_rate = "tricolor, 1",
    set_speed = "tricolor, 1",
    set_event = "tricolor, 1, { hour = 1, month = 2 }",
  },
  seeds = {
    tricolor = "\1"
      .. device:encode("show", sign.markup("<up><red>a<time><pause 1>"))
      .. device:encode("set_clock", 0)
      .. device:encode("set_event", 1, { hour = 1 }),
    tricolor_message = "\11\4\16\0\0\5\17\0\2\0\18\0",
  },
}
