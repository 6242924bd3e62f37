local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local sign = require "sign"
local times = require "sign.times"

local function utc(text)
  local year, month, day, hour, min = text:match("(%d+)-(%d+)-(%d+) (%d+):(%d+)")
  local date = { year = year, month = month, day = day, hour = hour, min = min, sec = 0 }
  for key, value in pairs(date) do
    date[key] = tonumber(value)
  end
  return times.plain_seconds(date)
end

-- Each change from a moment on, as a value and a time, in a process with that time zone.
local function changes(zone, place, rules, from, count)
  local script = [[
    local schedule, t = sign.schedule { latitude = %s, longitude = %s }:%s, %d
    for _ = 1, %d do
      t = select(2, schedule:resolve(t))
      print(t, (schedule:resolve(t)))
    end]]
  local command = shell.lua(script:format(place[1], place[2], rules, utc(from), count))
  local list = {}
  for t, value in shell.must(("TZ=%s %s"):format(zone, command)):gmatch("(%d+)\t(%a+)") do
    list[#list + 1] = { t = tonumber(t), value = value }
  end
  return list
end

local function follows(zone, place, rules, from, expected)
  local actual = changes(zone, place, rules, from, #expected)
  for index, change in ipairs(expected) do
    local time, value = change:match("^(.*) (%a+)$")
    assert.equal(value, actual[index].value, change)
    assert.near(utc(time), actual[index].t, 60, change)
  end
end

local DAY_AND_NIGHT = {
  'between("sunrise", "sunset", "day"):otherwise("night")',
  'between("sunset", "sunrise", "night"):otherwise("day")',
  'at("sunrise", "day"):at("sunset", "night")',
  'at("sunset", "night"):at("sunrise", "day")',
}

-- All times are UTC, from the US Naval Observatory's tables. Those for 2020 are as kept in
-- usno_reference_testdata.csv of github.com/klausbrunner/solarpositioning, and those for 2019 as in
-- generate/riseset/sun_2019_E000_N80.html of github.com/cosinekitty/astronomy.
local ANCHORAGE, AUCKLAND = { 61.216667, -149.866667 }, { -36.833333, 174.8 }
local BRASILIA, SINGAPORE, ARCTIC = { -15.8, -47.85 }, { 1.283333, 103.833333 }, { 80, 0 }

describe("times by the sun", function()
  for _, row in ipairs {
    { "America/Anchorage", ANCHORAGE, "2020-01-05", "00:57 night", "19:11 day" },
    { "America/Anchorage", ANCHORAGE, "2020-03-15", "04:01 night", "16:14 day" },
    { "America/Anchorage", ANCHORAGE, "2020-06-25", "07:42 night", "12:22 day" },
    { "UTC", ANCHORAGE, "2020-10-25", "02:18 night", "17:10 day" },
    { "Pacific/Auckland", AUCKLAND, "2020-01-05", "07:44 night", "17:09 day" },
    { "Pacific/Auckland", AUCKLAND, "2020-04-05", "06:09 night", "18:39 day" },
    { "Pacific/Pago_Pago", AUCKLAND, "2020-07-15", "05:23 night", "19:30 day" },
    { "America/Sao_Paulo", BRASILIA, "2020-02-15", "09:07 day", "21:44 night" },
    { "America/Sao_Paulo", BRASILIA, "2020-11-05", "08:33 day", "21:17 night" },
    { "Asia/Singapore", SINGAPORE, "2020-07-25", "11:17 night", "23:06 day" },
    { "UTC", ARCTIC, "2019-03-21", "05:45 day", "18:34 night" },
    { "UTC", ARCTIC, "2019-10-15", "09:03 day", "14:25 night" },
  } do
    it(("are within a minute of the tables on %s in %s"):format(row[3], row[1]), function()
      local day = row[3] .. " "
      for _, rules in ipairs(DAY_AND_NIGHT) do
        follows(row[1], row[2], rules, day .. "00:00", { day .. row[4], day .. row[5] })
      end
    end)
  end

  it("keep the polar night and the midnight sun unbroken", function()
    for _, rules in ipairs(DAY_AND_NIGHT) do
      follows("Europe/Oslo", ARCTIC, rules, "2019-01-01 00:00", { "2019-02-21 11:20 day" })
      follows("Europe/Oslo", ARCTIC, rules, "2019-04-14 12:00", { "2019-08-30 23:01 night" })
    end
  end)

  it("take offsets, days and dates", function()
    local rules = 'between("Sunset - 30m", "sunrise+1h", "on", { days = "sat", dates = "02-15" })'
    follows("America/Sao_Paulo", BRASILIA, rules, "2019-06-01 00:00", {
      "2020-02-15 21:14 on",
      "2020-02-16 10:07 nil", -- an hour after the sunrise of the day before, to the minute
    })
  end)

  it("skip a window on the days when its end comes first", function()
    follows("UTC", ARCTIC, 'between("sunset", "15:00", "on")', "2019-03-01 00:00", {
      "2019-10-13 14:51 on",
      "2019-10-13 15:00 nil",
    })
    follows("UTC", ARCTIC, 'between("7:00", "sunrise", "on")', "2019-03-14 00:00", {
      "2019-10-04 07:00 on",
      "2019-10-04 07:08 nil",
    })
  end)

  it("run from sunrise into the small hours", function()
    follows("UTC", ARCTIC, 'between("sunrise", "1:00", "on")', "2019-03-21 02:00", {
      "2019-03-21 05:45 on",
      "2019-03-22 01:00 nil",
    })
  end)

  it("raise on a mistake", function()
    local place = { latitude = 50, longitude = 8 }
    for part, call in pairs {
      ["sunset needs a place"] = { nil, "sunset" },
      ["longitude must be"] = { { latitude = 50 }, "sunset" },
      ["from -90 to 90, not 91"] = { { latitude = 91, longitude = 0 }, "sunset" },
      ['did you mean "latitude"'] = { { lat = 50 }, "sunset" },
      ['not "sunset-30"'] = { place, "sunset-30" },
      ['not "sunset+13h"'] = { place, "sunset+13h" },
      ["cannot end where it starts"] = { place, "sunrise" },
    } do
      expect.mistake(part, function()
        sign.schedule(call[1]):between(call[2], "sunrise", "x")
      end)
    end
  end)

  it("cannot be uploaded to an M500", function()
    local board = sign.m500 { port = sign.simulator("m500") }
    local schedule = sign.schedule { latitude = 50, longitude = 8 }:between("8:00", "sunset", "x")
    expect.failure("unsupported", "sunrise or sunset", board:upload(schedule))
  end)
end)
