local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

local SITE = [[
return {
  lobby = { family = "m500", port = "tcp://lobby.invalid:4001", addr = 1, sync_clock = true,
            schedule = sign.schedule():between("8:00", "17:30", "Café"):otherwise("CLOSED") },
  level1 = { family = "signaltech", port = "/no/such/port", addr = 1,
             follow = { topic = "park/é", field = "a.b" }, stale = 120, fallback = "open" },
}
]]
local LISTING = [[
level1: signaltech 1 on /no/such/port, follows the topic park/é
lobby: m500 1 on tcp://lobby.invalid:4001, has a schedule
]]

-- LuaJIT takes such characters for part of a name, so there the mistake is another.
local FOREIGN = rawget(_G, "jit") and "signs:3: " or "curly quote or no-break space"

local function file_of(text)
  return shell.write_file(shell.folder() .. "/signs", text)
end

local function one_sign(keys)
  return file_of('return {\n  -- a = {}\n  a = { port = "simulator", ' .. keys .. " },\n}")
end

describe("the file of signs", function()
  after_each(shell.clean_up)

  it("is listed by signctl check, however it was saved", function()
    for _, filter in ipairs {
      "cat",
      "sed 's/$/\\r/'",
      "sed '1s/^/\\xEF\\xBB\\xBF/'",
      "sed '1i#!/usr/bin/env lua'",
      "iconv -f UTF-8 -t UTF-16",
      "iconv -f UTF-8 -t UTF-16BE",
      "iconv -f UTF-8 -t WINDOWS-1252",
    } do
      local saved = file_of((shell.must(filter .. " <" .. file_of(SITE))))
      assert.equal(LISTING, (signctl.must("check " .. saved)), filter)
    end
  end)

  for keys, part in pairs {
    ['family = "m500", shedule = "x"'] = ':3: sign a: unknown key "shedule"; did you mean "sch',
    ['famly = "m500"'] = 'sign a: unknown key "famly"; did you mean "family"?',
    ['family = "m50", addr = 1'] = 'did you mean "m500"?',
    ['family = "m500", addr = 1000'] = "sign a: addr",
    ['family = "dcdigital", schedule = "far too long"'] = "sign a: schedule: ",
    ['family = "dcdigital", fallback = 123456'] = "sign a: fallback: ",
    ['family = "m500", stale = "soon"'] = "sign a: stale",
    ['family = "signaltech", addr = 1, sync_clock = true'] = "needs a sign with a clock",
    ['family = "m500", follow = "a/b"'] = "sign a: follow: it must be {topic",
    ['family = "m500", follow = {topik = "a"}'] = 'key "topik"; did you mean "topic"?',
    ['family = "m500", follow = {topic = "a", file = "b"}'] = "only one of them",
    ['family = "m500", follow = {topic = "a/#/b"}'] = "one whole level",
    ['family = "m500", follow = {topic = "a\\0"}'] = "topic must be printable",
    ['family = "m500", follow = {file = "a"}, format = 5'] = "a function or a template",
    ['family = "m500", format = print'] = "there is no follow",
    ['family = "m500", schedule = sign.markup("<gren>")'] = "signs:3: ",
    ['family = "m500", schedule = sign.schedule():at("25:00", 1)'] = "signs:3: ",
    ["family = “m500”"] = FOREIGN,
    ['family =\194\160"m500"'] = FOREIGN,
    ['family = "m500" addr = 1'] = "signs:3: ",
  } do
    it("is refused for " .. keys, function()
      signctl.fails(2, part, "check " .. one_sign(keys))
    end)
  end

  it("is refused if it holds no signs", function()
    signctl.fails(2, "must return a table of signs", "check " .. file_of(""))
    signctl.fails(2, "must return a table of signs", "check " .. file_of("return sign.schedule()"))
    signctl.fails(2, "sign 1: a name", "check " .. file_of("return {{}}"))
    signctl.fails(2, "cannot read /no/such", "check /no/such")
  end)

  it("stands in for the flags of a command, which win over it", function()
    local bus = signctl.serve("signaltech", { addrs = "58" })
    local entry = "{family = 'signaltech', port = %q, addr = %d, timeout = 0.2, retries = 0}"
    local signs = ("return {lot = %s, other = %s}"):format(
      entry:format(bus.port, 58),
      entry:format(bus.port, 2)
    )
    local show = "show -c " .. file_of(signs)
    signctl.must(show .. " --sign lot --timeout 5 23")
    assert.equal("23", bus.read_line())
    signctl.fails(1, "signaltech 2 on", show .. " --sign other 1")
    signctl.must(show .. " --sign other --timeout 5 -a 58 24")
    assert.equal("24", bus.read_line())
    signctl.fails(2, 'unknown sign "lto"; did you mean "lot"?', show .. " --sign lto 1")
    signctl.fails(2, "choose one with --sign", show .. " 1")
    signctl.fails(2, "is signaltech, not m500", show .. " --sign lot -t m500 1")
    signctl.fails(2, "--sign goes with -c", "show --sign lot 1")
  end)

  it("has a simulated sign drawn, and needs no name for its only one", function()
    expect.contains(
      "Hello",
      select(2, signctl.must("show Hello -c " .. one_sign('family = "m500"')))
    )
  end)
end)
