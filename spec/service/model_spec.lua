-- The site against the manual's rules, which spec/support/model/rules.lua states. For other seeds,
-- or for one that has failed: SEEDS=1-5000 make test SPEC=spec/service/model_spec.lua
local World = require "spec.support.model.world"

local SHOWINGS = { "alert", "set", "source", "fallback", "schedule", "nothing" }

describe("a site", function()
  it("follows the manual through random requests, values, outages, reloads and restarts", function()
    local seen = World.run(1, 40)
    for _, showing in ipairs(SHOWINGS) do
      for _, health in ipairs { "ok", "not ok", "cut off" } do
        local case = showing .. ", " .. health
        assert((seen[case] or 0) >= 20, "too seldom seen: " .. case)
      end
    end
  end)

  local seeds = os.getenv("SEEDS")
  if seeds then
    it("does so for the seeds " .. seeds, function()
      World.run(assert(tonumber(seeds:match("^%d+"))), assert(tonumber(seeds:match("%d+$"))))
    end)
  end
end)
