-- For spec/hostile/core_calls.lua and spec/fuzz/seeds.lua.
local sign = require "sign"

local packet = sign.m500({ addr = 1 }):packet():set_clock(0)
packet:file(1, sign.markup("<up><red>a<time><pause 2><wipe>b"))
packet:set_playlist(0, { 1, 2 }):set_schedule(1, { files = 1 }):set_alarm(1, 2):set_chime(true)

return {
  options = "{ charset = 'western' }",
  arguments = {
    codec = "{ addr = { 1 }, effect = false, charset = 'ascii', hours = 24 }",
    show = "m500, long, { file = 2 }",
    packet = "m500, { 'a', 'b' }, true",
    file_section = "m500, 1, long",
    playlist_section = "m500, 1, { 1, 2 }",
    schedule_section = "m500, 1, { days = { true }, from = 0, to = 60, files = 1 }",
    alarm_section = "m500, 1, 2",
    chime_section = "m500, true",
    power_time_section = "m500, true, 60",
    clock_section = "m500, date",
    image_section = "m500, 1, sign.image { 'R' }",
    self_test_section = "m500",
    entry_count = "m500",
  },
  seeds = {
    m500 = "\1\1" .. packet:set_on_time("8:00"):set_image(0, sign.image { "RG" }):bytes(),
    m500_message = "\11\4\16\0\0\5\17\0\2\0\18\0",
  },
}
