local expect = require "spec.support.expect"
local fake_clock = require "spec.support.clock"
local moment = require "signctl.cli.moment"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

local FRIDAY = " --at '2026-12-25 9:02'"

local function preview(family, entries)
  local file = shell.write_file(shell.folder() .. "/a.lua", "return sign.schedule()" .. entries)
  return ("preview -t %s %s"):format(family, file)
end

describe("signctl preview of a schedule", function()
  after_each(shell.clean_up)

  it("draws what applies now", function()
    local output = signctl.must(preview("m500", ':otherwise("Hi")'))
    assert.matches("^| Hi\n.*; the schedule never changes\n$", output)
  end)

  it("draws each kind of value at the moment asked for, and names the next change", function()
    for _, case in ipairs {
      { "m500", 'sign.message():date():text(" "):time()', "| 12/25/26 09:02\n" },
      { "signaltech", "function() return 23 end", "| 23\n" },
      { "dcdigital", "{clock = true}", "| 09:02\n" },
      { "dcdigital", '{countdown = "5:00"}', "| 03:00\n" },
    } do
      local words = preview(case[1], (':between("9am", "5pm", %s)'):format(case[2]))
      local output = signctl.must(words .. FRIDAY)
      expect.contains(case[3], output)
      expect.contains("next changes Fri 2026-12-25 17:00\n", output)
    end
  end)

  it("keeps the schedule's place, for sunrise and sunset", function()
    local script = 'return sign.schedule { latitude = 0, longitude = 0 }:at("sunset", "Dusk")'
    local file = shell.write_file(shell.folder() .. "/a.lua", script)
    expect.contains("| Dusk\n", signctl.must("preview -t m500 " .. file))
  end)

  it("reads a time alone, after a day's name, or after a date", function()
    fake_clock(os.time { year = 2026, month = 12, day = 30, hour = 12 })
    for text, meaning in pairs {
      ["8 pm"] = "Wed 2026-12-30 20:00",
      ["wed 8:00:30"] = "Wed 2026-12-30 08:00:30",
      ["Tuesday, noon"] = "Tue 2027-01-05 12:00",
      ["2028-02-29T24:00"] = "Wed 2028-03-01 00:00",
    } do
      assert.equal(meaning, moment.format(moment.parse(text)))
    end
  end)

  it("lists seven days of changes, and calls no function", function()
    local entries = ':between("9:02", "10:00", {countdown = 90}, {days = "fri"})'
      .. ':between("10:00", "11:00", error, {days = "fri"})'
    assert.equal(
      "Fri 2026-12-25 09:02     01:30 (countdown)\n"
        .. "Fri 2026-12-25 10:00     (a function)\n"
        .. "Fri 2026-12-25 11:00     (blank)\n",
      (signctl.must(preview("dcdigital", entries) .. " --week" .. FRIDAY))
    )
  end)

  it("folds a rotation into one line, until it or a schedule in it changes", function()
    local entries = ':between("9:00", "10:00", sign.schedule():rotate({1, 2}, 1), {days = "fri"})'
      .. ':rotate({3, sign.schedule():between("11:00", "12:00", 4, {days = "sat"})}, {40, 20})'
    assert.equal(
      "Fri 2026-12-25 09:02     in turn [1 for 1 s, 2 for 1 s]\n"
        .. "Fri 2026-12-25 10:00     in turn [3 for 40 s, (blank) for 20 s]\n"
        .. "Sat 2026-12-26 11:00     in turn [3 for 40 s, 4 for 20 s]\n"
        .. "Sat 2026-12-26 12:00     in turn [3 for 40 s, (blank) for 20 s]\n"
        .. "Fri 2027-01-01 09:00     in turn [1 for 1 s, 2 for 1 s]\n",
      (signctl.must(preview("signaltech", entries) .. " --week" .. FRIDAY))
    )
  end)

  it("says where a long list stops", function()
    local entries = ""
    for minute = 60, 159 do
      local hour = math.floor(minute / 60)
      entries = entries .. (':at("%d:%02d", %d)'):format(hour, minute % 60, minute)
    end
    local output = signctl.must(preview("signaltech", entries) .. " --week" .. FRIDAY)
    assert.equal(501, select(2, output:gsub("\n", "")))
    expect.contains("stops at 500 lines; the next change is at Wed 2026-12-30 02:39", output)
  end)

  it("with --watch follows the schedule", function()
    local words = preview("signaltech", ":rotate({1, 2}, 1)") .. " --watch"
    local process = shell.start("exec " .. shell.SIGNCTL .. words)
    assert.matches("^| [12]$", process.read_line())
    process.read_line()
    process.read_line()
    assert.matches("^| [12]$", process.read_line())
  end)

  it("ends with 2 for wrong usage, or a value that cannot be shown", function()
    local words = preview("signaltech", "")
    for part, command in pairs {
      ["--at needs a Lua layout"] = "preview -t m500 - --at 8pm",
      ["--week needs a Lua layout"] = "preview -t m500 - --week",
      ["cannot go with --svg"] = words .. " --week --svg -",
      ["a time of day"] = words .. " --at 8",
      ["several days"] = words .. " --at 'weekends 8pm'",
      ["there is no date"] = words .. " --at '2026-02-30 8pm'",
      ["no feed"] = preview("m500", ':otherwise(function() return nil, "no feed" end)'),
      ["cannot show"] = preview("m500", ':between("1:00", "2:00", "☃")') .. FRIDAY,
    } do
      signctl.fails(2, part, command, "Hi")
    end
  end)
end)
