-- The faults of spec/link and spec/transport, from the same source, with nginx as the host.
local hosted = require "spec.support.hosted"

hosted.declare("spec/link/exchange_spec.lua")
hosted.declare("spec/link/faults_spec.lua")
hosted.declare("spec/link/pacing_spec.lua")
hosted.declare("spec/transport/custom_spec.lua")
hosted.declare("spec/transport/network_spec.lua")
hosted.declare("spec/transport/serial_spec.lua", {
  ["a serial port is released by <close>"] = "LuaJIT has no such thing",
  ["a serial port is locked from first use until close or collection"] = "it is kept for 10 s more",
})
