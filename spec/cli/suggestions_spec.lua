local expect = require "spec.support.expect"
local new_entry = require "signctl.config.entry"
local request = require "signctl.site.request"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

describe("a suggestion for markup", function()
  after_each(shell.clean_up)

  for family, has_snow in pairs { alpha = true, m500 = false } do
    it("names only what " .. family .. " has, in a command, a format and a request", function()
      local show = "show -p simulator --markup -t " .. family
      local signs = 'return {a = {family = %q, port = "simulator", '
        .. 'follow = {topic = "a"}, format = "<now>%%s"}}'
      local path = shell.write_file(shell.folder() .. "/signs.lua", signs:format(family))
      local entry = new_entry("a", { family = family, port = "simulator" }, "./")
      for _, message in ipairs {
        (select(3, signctl.run(show .. " '<now>'"))),
        (select(3, signctl.run(show .. " -", "<now>\n"))),
        (select(3, signctl.run("check " .. path))),
        (select(2, request.value({ markup = "<now>" }, entry))),
      } do
        expect.contains('unknown tag "now"', message)
        assert.equal(has_snow, message:find("snow") ~= nil)
      end
    end)
  end
end)
