local expect = require "spec.support.expect"
local find_lines = require "signctl.config.lines"
local read_config = require "signctl.config"
local shell = require "spec.support.shell"
local signctl = require "spec.support.signctl"

local function file_of(text)
  return shell.write_file(shell.folder() .. "/signs", text)
end

local function one_sign(keys, family)
  local text = 'return { a = { family = "%s", port = "simulator",\n%s } }'
  return file_of(text:format(family or "m500", keys))
end

local function mistake_in(keys, family)
  local config, message = read_config(one_sign(keys, family))
  assert.is_nil(config, keys)
  return message
end

describe("a mistake in the file of signs", function()
  after_each(shell.clean_up)

  it("is listed with all the others, by line", function()
    local path = file_of [[
return {
  z = { family = "m500", port = "simulator",
    during = { "7:00",
      "25:00" },
    pages = {
      "Welcome",
      { follow = { { topic = "a" },
                   { topic = "b",
                     hold = "no" } },
        duration = 0 },
      { shedule = "x" },
    } },
  a = { family = "m500", port = "simulator",
    addr = 1000 },
}]]
    local output, status, errors = signctl.run("check " .. path)
    local places = {}
    for place in errors:gmatch("signctl: [^\n]*/signs:(%d+: sign %S+ %S+)") do
      table.insert(places, place)
    end
    assert.same({
      "4: sign z: during:",
      "9: sign z: pages[2].follow[2]:",
      "10: sign z: pages[2]:",
      "11: sign z: pages[3]:",
      "14: sign a: addr",
    }, places)
    assert.same({ "", 2 }, { output, status })
  end)

  it("is left out after twenty others", function()
    local _, _, errors = signctl.run("check " .. one_sign("pages = {" .. ("{},"):rep(99) .. "}"))
    assert.equal(21, select(2, errors:gsub("\n", "")))
    expect.contains("the list stops at 20 mistakes", errors)
  end)

  for keys, part in pairs {
    ['url = "x"'] = 'unknown key "url"; it belongs in a source',
    ["duration = 5"] = "it belongs in a page",
    ['"Welcome"'] = "a value in a sign needs a key",
    ['pages = "Welcome"'] = "pages: it must be a list of pages",
    ['pages = {schedule = "x"}'] = "each page's keys in its own braces",
    ['pages = {{"x", duration = 5}}'] = "pages[1]: a page in braces takes its value as schedule",
    ['pages = {{text = "x"}}'] = "written as schedule =",
    ["pages = {{clock = true, duration = 5}}"] = "it belongs inside schedule",
    ['pages = {"a", nil, "b"}'] = "pages[2]: this page is nil",
    ["pages = {true}"] = "pages[1]: the value must be something to show",
    ['pages = {{schedule = "x", days = "mon"}}'] = "it belongs inside during",
    ['pages = {{schedule = "x", duration = "5s"}}'] = "duration must be",
    ['pages = {{schedule = "x", duration = false}}'] = "duration must be",
    ['pages = {{schedule = "x", name = "a b"}}'] = "name must be a string of letters",
    ['pages = {{schedule = 1, name = "n"}, {schedule = 2, name = "n"}}'] = '[2]: name "n" is taken',
    ['pages = {"x"}, stale = 5'] = "put it in a page",
    ['pages = {"x"}, format = "%s"'] = "put it in a page",
    ["follow = {}"] = "it needs a topic, a file or a url",
    ['follow = {topic = "a", format = "%s"}'] = "beside follow",
    ['follow = {topic = "a", [true] = 1}'] = "a value in a source needs a key",
    ['follow = {{topic = "a"}, stale = 5}'] = "each source's keys in its own braces",
    ['follow = {{topic = "a"}, {topic = "b"}}'] = "several sources need a format",
    ['follow = {topic = "a", as = "string"}'] = 'as must be "text", "number", "boolean" or "json"',
    ['follow = {topic = "a", as = "json"}, format = "%s"'] = "needs a format that is a function",
    ['follow = {topic = "a", as = "boolean"}, format = "%d"'] = "source 1 gives true or false",
    ['follow = {topic = "a", field = 1}'] = "field must be a path",
    ['follow = {topic = "a", default = "☃"}'] = "follow.default: ",
    ['follow = {topic = "a", default = "☃"}, format = "%s"'] = "it cannot show a default",
    ['follow = {topic = "a", default = "--"}, format = "%.0f"'] = 'default: value 1 (for "%.0f")',
    ['follow = {topic = "a"}, format = "%s %s"'] = "which is 1, and has 2",
    ['follow = {topic = "a"}, format = "%s%"'] = 'write "%%" to show a "%"',
    ['follow = {topic = "a"}, format = "<gren>%s"'] = 'did you mean "green"',
    ['during = "7:00-22:00"'] = "during: it must be two times",
    ['during = {from = "7:00", to = "9:00"}'] = "it must be two times",
    ['during = {{"7:00", "9:00"}, {"17:00", "19:00"}}'] = "it must be two times",
    ['during = {"7:00", "9:00", "mon"}'] = "it must be two times",
    ["during = {7, 22}"] = "during: the start must be",
    ['during = {"7:00", "9:00", day = "mon"}'] = 'did you mean "days"?',
    ['during = {"7:00", "9:00", days = "mno"}'] = "mno",
    ['during = {"7:00", "sunset"}'] = "needs latitude and longitude, inside during",
    ['during = {"7:00", "sunset", latitude = 50}'] = "both latitude and longitude",
  } do
    it("is named for " .. keys, function()
      local message = mistake_in(keys)
      expect.contains("signs:2: sign a: ", message)
      expect.contains(part, message)
    end)
  end

  it("is named for what a counter can never show", function()
    for keys, part in pairs {
      ['follow = {topic = "a", as = "boolean"}'] = "this sign shows numbers",
      ['follow = {topic = "a"}, format = "%y"'] = '"%y" is no directive',
    } do
      expect.contains(part, mistake_in(keys, "dcdigital"))
    end
  end)

  it("never quotes a login, a query or a header", function()
    for _, keys in ipairs {
      'follow = "https://me:SECRET@host/"',
      'follow = {"host/?key=SECRET"}',
      'follow = {url = "host/?key=SECRET"}',
      'follow = {url = "https://me:SECRET/x@host/"}',
      'follow = {url = "https://host/?key=SECRET}',
      'follow = {url = "http://host", field = "a", poll = "https://host/?SECRET"}',
      'follow = {url = "http://host", headers = "Key: SECRET"}',
      'follow = {url = "http://host", headers = {"Key: SECRET"}}',
      'follow = {url = "http://host", headers = {SECRET = 1}}',
      'follow = {url = "http://host", headers = {Key: "SECRET"}}',
      'pages = "host/?key=SECRET"',
    } do
      local message = mistake_in(keys)
      expect.contains("signs:2: ", message)
      assert.is_nil(message:find("SECRET"), message)
    end
  end)

  it("is not seen in keys that only do nothing", function()
    for _, keys in ipairs {
      'stale = 5, poll = 5, fallback = "x"',
      'follow = {topic = "a", field = "."}, poll = 5, stale = false',
      "pages = {}",
    } do
      assert(read_config(one_sign(keys)))
    end
  end)
end)

describe("the line of a key", function()
  for source, line in pairs {
    ["return {\n a = {\n 1,\n {\n b = 1 } } }"] = 5,
    ["return {\r\n a = {\r\n 1;\r\n {\r\n b = 1 } } }"] = 5,
    ["return { ['a'] = { [2] = {\n [\"b\"] = 1 } } }"] = 2,
    ["return { a = { -- {\n --[==[ ]] ,\n ]==] '\\',{', {\n b = 1 } } }"] = 4,
    ['return { a = { [[\n,}]] .. "\\\\", {\n b = 1 } } }'] = 3,
    ["return { a = { function(x, y) if x then return 1, { b = 1 } end end,\n {\n b = 1 } } }"] = 3,
    ["return { a = { x == f(1, { 2, 3 }),\n {\n b = 1 } } }"] = 3,
    ["local page = {\n b = 1 }\nlocal all = {}\nall.a = { 1, page }\nreturn all"] = 2,
    ["local function f() return {} end\nreturn { z = f({}, 1), a = f({ 1, {\n b = 1 } }) }"] = 3,
    ["return {\n a = {\n 1,\n make(1) } }"] = 4,
    ["return {\n a = x and { 1, {\n b = 1 } } or {} }"] = 2,
    ["return { a = { 1, {\n c = { b = 1 } } } }"] = 1,
    ["return make()"] = false,
  } do
    it("is found in " .. source:gsub("%c", " "), function()
      assert.equal(line, find_lines(source) { "a", 2, "b" } or false)
    end)
  end
end)
