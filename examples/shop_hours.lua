-- Opening hours on a text sign, with holidays that take precedence.
local sign = require "sign"

local open = sign.markup("<wipe><green>OPEN")

sign
  .schedule()
  :between("8:00", "17:30", open, { days = "mon-fri" })
  :between("9am", "1pm", open, { days = "sat" })
  :between("0:00", "24:00", sign.markup("<scroll><rainbow>Happy holidays"), {
    dates = { "12-24..12-26", "01-01" },
    priority = 1,
  })
  :otherwise(sign.markup("<red>CLOSED"))
  :on(sign.m500 { port = "tcp://shop-window:4001", addr = 1 }, { sync_clock = true })
  :run()
