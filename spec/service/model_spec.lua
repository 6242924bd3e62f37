-- The site against the manual's rules, which spec/support/model/*rules.lua state. For other seeds,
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

  it("does so with pages, hours and `add`", function()
    local seen = World.run(1, 40, true)
    for _, showing in ipairs { "page", "alert", "set", "source", "schedule", "nothing" } do
      assert((seen[showing .. ", ok"] or 0) >= 100, "too seldom seen: " .. showing)
    end
  end)

  local seeds = os.getenv("SEEDS")
  if seeds then
    it("does so for the seeds " .. seeds, function()
      local first, last =
        assert(tonumber(seeds:match("^%d+"))), assert(tonumber(seeds:match("%d+$")))
      World.run(first, last)
      World.run(first, last, true)
    end)
  end
end)
