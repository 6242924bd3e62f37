-- Usage: example_runner.lua FILE
-- Runs an example with every port that it names replaced by a simulator.
local sign = require "sign"

local simulators = {}

for family in pairs(require("sign.core").families) do
  local construct = sign[family]
  sign[family] = function(options)
    construct(options) -- the example's own options must be good too
    local mapped = {}
    for name, value in pairs(options or {}) do
      mapped[name] = value
    end
    if type(mapped.port) == "string" and mapped.port ~= "preview" then
      local key = family .. mapped.port .. tostring(mapped.addr)
      simulators[key] = simulators[key] or sign.simulator(family, options)
      mapped.port = simulators[key]
    end
    return construct(mapped)
  end
end

_G.sign = sign
dofile(arg[1])
