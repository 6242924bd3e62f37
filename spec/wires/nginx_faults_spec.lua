-- The faulty networks and the real ser2net, from the same source, with nginx as the host.
local hosted = require "spec.support.hosted"

hosted.declare("spec/wires/network_spec.lua")
hosted.declare("spec/wires/names_spec.lua")
hosted.declare("spec/vm/ser2net_spec.lua")
