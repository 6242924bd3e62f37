-- A clock that counts down intervals during the evening class: 40 seconds of work, 20 of rest.
-- Started in the middle of a round, it shows the time that remains.
local sign = require "sign"

-- Each minute starts the inner rotation anew, which cuts its second turn to 20 seconds.
local minute = sign.schedule():rotate({ { countdown = 40 }, { countdown = 20 } }, 40)
local rounds = sign.schedule():rotate({ minute }, 60)

sign
  .schedule()
  :between("18:00", "18:20", rounds, { days = "mon,wed" })
  :otherwise({ clock = true })
  :on(sign.dcdigital { port = "udp://gym-clock" }, { sync_clock = true })
  :run()
