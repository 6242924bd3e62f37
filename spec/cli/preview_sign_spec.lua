local expect = require "spec.support.expect"
local read_config = require "signctl.config"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"
local week = require "signctl.week"

local SIGNS = [[
local function never() os.exit(9) end
return {
  lobby = {
    family = "m500", port = "/no/such/port", during = { "7:00", "22:00", days = "fri" },
    schedule = sign.schedule():between("9:00", "17:00", "OPEN"),
    pages = {
      "Welcome to the town library, which has a great many books",
      { name = "bus", follow = { url = "http://me:SECRET@127.0.0.1:1/stop?SECRET" },
        format = "Bus in %s", fallback = "No bus", duration = 5,
        during = { "7:00", "9:30", days = { "mon", "fri" } } },
    },
  },
  counts = {
    family = "signaltech", port = "simulator", addr = 1,
    pages = {
      { follow = { topic = "a" } },
      { follow = { topic = "b", default = 7 }, format = "%03d" },
      { follow = { topic = "c" }, format = never, schedule = 5 },
      never,
      sign.schedule():between("9:03", "10:00", never):otherwise(6),
    },
  },
  turns = { family = "m500", port = "simulator",
    schedule = sign.schedule():between("9:00", "10:00", sign.schedule():rotate({ "A", "B" }, 60)) },
  idle = { family = "m500", port = "simulator" },
}
]]
local FRIDAY = " --at '2026-12-25 9:02'"

local function file_of_signs()
  return shell.write_file(shell.folder() .. "/signs", SIGNS)
end

local function preview(words)
  return (signctl.must(("preview -c %s --sign %s"):format(file_of_signs(), words)))
end

local function expect_in_order(text, parts)
  for _, part in ipairs(parts) do
    expect.contains(part, text)
    text = text:sub(select(2, text:find(part, 1, true)) + 1)
  end
end

describe("signctl preview of a sign from the file of signs", function()
  after_each(shell.clean_up)

  it("draws its own schedule, and then each page", function()
    local output = preview("lobby" .. FRIDAY)
    expect_in_order(output, {
      "lobby on Fri 2026-12-25 09:02\nits hours are from 7:00 to 22:00, on fri\n",
      "the sign's own page, for 10 s\n| OPEN\n",
      "it next changes Fri 2026-12-25 17:00\n",
      "page 1, for 10 s\n| Welcome",
      " s to read\n",
      "page bus, for 5 s, from 7:00 to 9:30, on mon, fri\n",
      'the URL http://127.0.0.1:1/stop is not read here, so "?" stands in\n| Bus in ?\n',
      "its fallback applies:\n| No bus\n",
    })
    assert.is_nil(output:find("SECRET"))
  end)

  it("says what is passed over, and when the sign is dark", function()
    expect_in_order(
      preview("lobby --at '2026-12-25 18:00'"),
      { "own page", "nothing to show now", "page bus", "takes no part now" }
    )
    local night = preview("lobby --at '2026-12-25 23:00'")
    expect.contains("it is dark until Fri 2027-01-01 07:00", night)
    assert.is_nil(night:find("|"))
    expect.contains("it is blank until a request comes", preview("idle"))
  end)

  it("gives a counter numbers to stand in, and calls no function", function()
    expect_in_order(preview("counts" .. FRIDAY), {
      '"0" stands in\n| 0\n',
      'its default "7" stands in\n| 007\n',
      "its format is a function",
      "its schedule applies:\n| 5\n",
      "its value comes from a function",
      "| 6\n",
    })
  end)

  it("lists the changes of a week", function()
    local welcome = "page 1: Welcome to the town library, which has a great many books"
    local bus = "page bus: (follows the URL http://127.0.0.1:1/stop), or else No bus"
    local indent = (" "):rep(25)
    assert.equal(
      table.concat({
        "Fri 2026-12-25 09:02     OPEN",
        indent .. welcome,
        indent .. bus,
        "Fri 2026-12-25 09:30     OPEN",
        indent .. welcome,
        "Fri 2026-12-25 17:00     " .. welcome,
        "Fri 2026-12-25 22:00     (dark)",
        "Fri 2027-01-01 07:00     " .. welcome,
        indent .. bus,
        "Fri 2027-01-01 09:00     OPEN",
        indent .. welcome,
        indent .. bus,
        "",
      }, "\n"),
      preview("lobby --week" .. FRIDAY)
    )
  end)

  it("has its week as data, which leaves its rotations turning", function()
    local entry = assert(read_config(file_of_signs())).by_name.turns
    local nine = os.time { year = 2026, month = 12, day = 25, hour = 9 }
    local changes = week.of_sign(entry, nine)
    assert.equal(14, #changes)
    assert.same({ { text = "in turn [A for 60 s, B for 60 s]" } }, changes[1].pages)
    assert.same({ time = nine + 3600, text = "(blank)", is_dark = false, pages = {} }, changes[2])
    assert.equal("B", (entry.pages[1].schedule:resolve(nine + 60)))
  end)

  it("still draws a layout file, and needs one for --watch and --svg", function()
    local layout = shell.write_file(shell.folder() .. "/a.txt", "SALE")
    assert.matches("^| SALE\n[^\n]*\n$", preview("lobby " .. layout))
    local words = "preview --sign lobby -c " .. file_of_signs()
    signctl.fails(2, "--watch needs a layout file", words .. " --watch")
    signctl.fails(2, "--svg needs a layout file", words .. " --svg -")
    signctl.fails(2, "missing argument 'file'", "preview -t m500")
  end)
end)
