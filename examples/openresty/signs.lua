-- The gateway's signs, by name. Each has a family, a port, and any other option of its device.
-- These are simulators. A real port is "/dev/ttyUSB0" or "tcp://192.0.2.7:4001", for example.
return {
  lobby = { family = "m500", port = "simulator", addr = 1 },
  shop = { family = "tricolor", port = "simulator" },
  spaces = { family = "signaltech", port = "simulator", addr = 58 },
  timer = { family = "dcdigital", port = "simulator" },
}
