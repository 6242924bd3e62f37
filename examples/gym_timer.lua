-- A clock that counts down intervals during the evening class: 40 seconds of work, 20 of rest.
-- Started in the middle of a round, it shows the time that remains.
-- To start at once instead: gym:intervals { work = 40, rest = 20, rounds = 20 }
local sign = require "sign"

local gym = sign.dcdigital { port = "udp://gym-clock" }
local rounds = sign.schedule():rotate({ { countdown = 40 }, { countdown = 20 } }, { 40, 20 })

sign
  .schedule()
  :between("18:00", "18:20", rounds, { days = "mon,wed" })
  :otherwise({ clock = true })
  :on(gym, { sync_clock = true })
  :run()
