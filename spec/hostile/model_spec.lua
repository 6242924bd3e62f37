-- Shows that spec/service/model_spec.lua can fail: each mistake goes into a copy of one module.
local shell = require "spec.support.shell"

local RUN = 'package.path = %q .. package.path require("spec.support.model.world").run(1, 40, %s)'

-- A module, a part of it, what takes its place, and the rule that is then broken. Some need signs
-- with pages.
local MISTAKES = {
  {
    "sign/schedule/layers",
    "priority >= top.priority",
    "priority > top.priority",
    "the newest of equal alerts wins",
  },
  {
    "sign/schedule/layer",
    "(self.paused_for or 0) + now - self.paused_at",
    "0",
    "a pause holds a timer back",
  },
  {
    "sign/schedule/polled_functions",
    "if self.errors.latest and self.value then",
    "if false then",
    "a failing function's value goes stale",
  },
  {
    "sign/schedule/runner",
    "settings, self.sender)",
    "settings)",
    "a new device does not mend a dead sign",
  },
  {
    "sign/schedule/sender",
    "self.shown = nil\n  self.link = nil",
    "self.link = nil",
    "a sign that comes back is written to",
  },
  {
    "signctl/site/display",
    "REFUSAL_SECONDS = 300",
    "REFUSAL_SECONDS = 330",
    "a refusal lapses after five minutes",
  },
  { "signctl/site/display", "or self.runner:problem()", "", "a failing function is a problem" },
  {
    "signctl/site/display",
    "not self.output:take(entry)",
    "true",
    "a reload leaves an unchanged sign alone",
  },
  { "signctl/site/request_layers", "16, 32", "17, 32", "a sign keeps 16 alerts" },
  {
    "signctl/site/request_layers",
    "saved.at = layer.since",
    "",
    "alerts and timers keep their start",
  },
  { "signctl/site/following", "fallback:restart()", "", "a fallback counts from when it is shown" },
  {
    "signctl/site/following",
    "math.min(convert(given.at), now)",
    "now",
    "a followed value keeps its age",
  },
  {
    "signctl/site/source",
    "self.started_at = earlier.started_at",
    "",
    "a reload does not excuse a silent topic",
  },
  { "signctl/state/record", "pages = snapshot.pages,", "", "the state file keeps sources' values" },
  { "signctl/site/request_layers", "16, 32", "16, 33", "a sign keeps 32 pages", has_pages = true },
  {
    "signctl/site/request_layers",
    "or look_at_pages(self)",
    "or {}",
    "`add` counts from the number shown",
    has_pages = true,
  },
  {
    "signctl/site/turns",
    "return place, false",
    "return 0, false",
    "the round goes on after a page that has gone",
    has_pages = true,
  },
  {
    "signctl/site/turns",
    "Turns.is_open(page.during,",
    "Turns.is_open(nil,",
    "a page keeps to its hours",
    has_pages = true,
  },
  {
    "signctl/site/pages",
    "self.turns:interrupt()",
    "",
    "an interrupted page gets a whole turn",
    has_pages = true,
  },
  {
    "signctl/site/pages",
    "place_of[page.key] or #order + 1",
    "#order + 1",
    "a pushed page stands in for its namesake",
    has_pages = true,
  },
  {
    "signctl/state/record",
    "pushed = pushed[1] and pushed,",
    "",
    "the state file keeps pushed pages",
    has_pages = true,
  },
}

describe("the model of a site", function()
  after_each(shell.clean_up)

  for _, mistake in ipairs(MISTAKES) do
    local name, right, wrong, rule = mistake[1], mistake[2], mistake[3], mistake[4]
    it("notices unless " .. rule, function()
      local source = shell.read_file("lua/" .. name .. ".lua")
      local from, to = source:find(right, 1, true)
      assert(from, name .. " no longer says that")
      local folder = shell.folder()
      local path = ("%s/%s.lua"):format(folder, (name:gsub("/init$", "")))
      shell.must("mkdir -p " .. shell.quote(path:match("^.*/")))
      shell.write_file(path, source:sub(1, from - 1) .. wrong .. source:sub(to + 1))
      local script = RUN:format(folder .. "/?.lua;", tostring(mistake.has_pages))
      local _, status, complaint = shell.run(shell.LUA .. " -e " .. shell.quote(script))
      assert.matches("seed %d+ breaks the rules:\n.* should be %[", complaint)
      assert.equal(1, status)
    end)
  end
end)
