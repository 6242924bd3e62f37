-- Whatever an encoder accepts decodes to what was asked.
local core = require "sign.core"
local new_random = require "spec.support.random"
local sign = require "sign"

local ROUNDS = 1500

describe("a packet decodes to what was asked", function()
  local random

  before_each(function()
    random = new_random(42)
  end)

  local function pick(list)
    return list[random(1, #list)]
  end

  local function decoded(family, options, ...)
    local packets = assert(sign.decode(family, assert(sign[family](options):encode(...)), options))
    assert.equal(1, #packets)
    return packets[1]
  end

  it("on signaltech", function()
    for _ = 1, ROUNDS do
      local options = {
        addr = random(0, 255),
        digits = random(1, 9),
        blank = pick { 0, 32 },
        ack = pick { true, false },
      }
      local value = random(0, 10 ^ random(0, options.digits) - 1)
      local packet = decoded("signaltech", options, "show", value)
      assert.same(
        { options.addr, options.ack, ("%" .. options.digits .. "d"):format(value) },
        { packet.addr, packet.ack, packet.text }
      )
    end
  end)

  it("on dcdigital", function()
    for _ = 1, ROUNDS do
      local options = { group = string.char(random(65, 90)), hours = pick { 12, 24 } }
      local seconds, hundredths = random(0, 6039), random(0, 9999)
      local timer = decoded("dcdigital", options, "countdown", seconds)
      assert.same({ seconds, options.group }, { timer.min * 60 + timer.sec, timer.group })
      assert.equal(
        hundredths / 100,
        tonumber(decoded("dcdigital", options, "show", hundredths / 100).text)
      )
      local moment = { year = 2026, month = 1, day = 5, hour = random(0, 23), min = random(0, 59) }
      local clock = decoded("dcdigital", options, "set_clock", moment)
      assert.same({ moment.hour, moment.min }, { clock.hour, clock.min })
    end
  end)

  it("for the clocks of the text signs", function()
    for _ = 1, ROUNDS do
      local t = random(86400, 2 ^ 31 - 2)
      local date = os.date("*t", t)
      local parameters = decoded("tricolor", {}, "set_clock", t).parameters
      local section = decoded("m500", {}, "set_clock", t).sections[1]
      for _, key in ipairs { "year", "month", "day", "hour", "min", "sec" } do
        assert.same(
          { date[key], date[key] },
          { parameters[1][key] or parameters[2][key], section[key] }
        )
      end
      assert.equal(os.date("%a", t):lower(), section.weekday)
    end
  end)

  local function names_of(family, kind)
    local names = {}
    for name in pairs(core.families[family].vocabulary()[kind].names) do
      names[#names + 1] = name
    end
    table.sort(names)
    return names
  end

  -- Each character with the colour that it has, and each frame's effect.
  local function appearance(items)
    local parts, color = {}, "none"
    for _, item in ipairs(items) do
      color = item.type == "color" and item.value or color
      parts[#parts + 1] = item.type == "text" and item.value:gsub(".", color .. "=%0 ")
        or (item.type == "effect" or item.type == "time") and ("<%s>"):format(item.value or "time")
        or nil
    end
    return table.concat(parts)
  end

  for family, effects in pairs {
    tricolor = { "wipe", "up", "blink" },
    m500 = { "explode", "scroll_up", "auto" },
  } do
    it("for messages on " .. family, function()
      local colors = names_of(family, "color")
      for _ = 1, ROUNDS do
        local message, asked = sign.message(), {}
        for index = 1, random(1, 12) do
          local choices = {
            { "frame", type = "effect", value = pick(effects) },
            { "color", type = "color", value = pick(colors) },
            { "time", type = "time" },
          }
          local item = choices[index == 1 and 1 or random(1, 3)]
          local text = string.char(random(32, 126), random(32, 126))
          message[item[1]](message, item.value):text(text)
          asked[#asked + 1], asked[#asked + 2] = item, { type = "text", value = text }
        end
        local packet, items = decoded(family, {}, "show", message), {}
        for _, frame in ipairs(packet.sections and packet.sections[1].frames or { packet.items }) do
          for _, item in ipairs(frame) do
            items[#items + 1] = item
          end
        end
        assert.equal(appearance(asked), appearance(items))
      end
    end)
  end

  it("and no plain string yields a control code", function()
    local pieces = {
      "é",
      "ß",
      "€",
      "°",
      "Ж",
      "\239\187\191",
      "\204\129",
      "ÿ",
      "ï",
      "\t",
      "\r\n",
      "☃",
      "\194\133",
    }
    local shown = 0
    for _ = 1, ROUNDS * 2 do
      local text = ""
      for _ = 1, random(1, 5) do
        text = text .. (random(1, 2) == 1 and pick(pieces) or string.char(random(0, 140)))
      end
      local options = {
        replace = pick { "?", nil },
        addr = false,
        effect = false,
        charset = pick { "western", "cyrillic" },
      }
      local m500, tricolor =
        sign.m500(options):encode("show", text), sign.tricolor():encode("show", text)
      assert.is_nil(m500 and m500:sub(8, -4):find("[^ -~\128-\237]"), text)
      assert.is_nil(tricolor and tricolor:sub(9, -2):gsub("^\9 \2$", ""):find("[^ -~]"), text)
      shown = shown + (m500 and 1 or 0)
    end
    assert.is_true(shown > ROUNDS)
  end)
end)
