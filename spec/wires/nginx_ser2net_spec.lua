-- The specs of the real ser2net, from the same source, with nginx as the host.
require("spec.support.hosted").declare("spec/vm/ser2net_spec.lua")
