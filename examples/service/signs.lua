-- A site that needs no sign: the service logs what each one shows.
-- With --http 8080, you can also see and change the signs at http://127.0.0.1:8080/.
-- A real port is "/dev/ttyUSB0" or "tcp://192.0.2.7:4001", for example.
return {
  lobby = {
    family = "m500",
    port = "simulator",
    schedule = sign.schedule():rotate({ "Welcome", sign.markup("<red>SALE today") }, 5),
  },
  -- Write another number into spaces.txt, beside this file.
  spaces = {
    family = "signaltech",
    port = "simulator",
    addr = 1,
    follow = { file = "spaces.txt" },
    poll = 1,
    format = function(count)
      return count == 0 and "full" or count
    end,
  },
  timer = { family = "dcdigital", port = "simulator", schedule = { clock = true } },
}
