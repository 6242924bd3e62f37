-- The faulty networks and name servers, from the same source, with nginx as the host.
local hosted = require "spec.support.hosted"

hosted.declare("spec/wires/network_spec.lua")
hosted.declare("spec/wires/names_spec.lua", {
  ["a host's name may be left in mid look-up by a state that closes"] = "it has a host of its own",
})
