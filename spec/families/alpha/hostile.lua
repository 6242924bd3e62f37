-- For spec/hostile/core_calls.lua and spec/fuzz/seeds.lua.
local sign = require "sign"

local answer = require("sign.core").families.alpha.answer
local board, text = sign.alpha(), "<up><lines><red>é<time><bottom><string a></lines><cartoon car>"
local info = answer('E"10184403O12060058S0070C8,705D')
local stream = board:encode("show", sign.markup(text))
  .. board:encode("upload", sign.schedule():between("8:00", "9:00", "a"))
  .. board:encode("set_image", "p", sign.image { "RG", "Y" })
  .. board:encode("configure", { { label = "p", type = "image", width = 2, height = 2 } })
  .. sign.alpha({ confirm = true }):encode("beep", { count = 2 })

return {
  options = "{ confirm = true }",
  arguments = {
    codec = "{ addr = 1, model = 'betabrite', effect = false, hours = 24 }",
    show = "alpha, long, { file = 'B' }",
    content = "alpha, long",
    set_string = "alpha, 'a', long",
    set_image = "alpha, 'p', sign.image { 'R' }",
    configure = "alpha, { { label = 'A', type = 'text', size = 9 } }",
    set_sequence = "alpha, { 'A', 1 }",
    set_window = "alpha, 'A', 'mon', 0, 600",
    set_clock = "alpha, date",
    set_speaker = "alpha, true",
    beep = "alpha, { seconds = 1 }",
    release = "alpha",
    erase = "alpha",
    reset = "alpha",
    info = "alpha",
    answer = "'E*@'",
    model = "'4120'",
  },
  raises = { model = true },
  seeds = {
    alpha = "\1" .. stream .. info,
    alpha_message = "\1\2\11\4\16\0\0\5\17\0\2\0\18\0",
    alpha_dialogue = "\3" .. stream .. answer("E*@") .. info,
  },
}
