local Broker = require "spec.support.broker"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local Site = require "spec.support.site"
local socket = require "socket"

local TYPED = 'function(v) return type(v) .. " " .. tostring(v) end'
local COUNTER = 'family = "signaltech", addr = 1, '

local function text_sign(name, keys)
  return ('%s = {family = "m500", port = "simulator", %s},'):format(name, keys)
end

-- Each case has the keys of a source, a format, a payload, and what is shown or else logged.
local function check(cases)
  local broker, signs, messages = Broker.new():start(), {}, {}
  for index, case in ipairs(cases) do
    local keys = '%s follow = {topic = "t/%d", %s}, format = %s'
    keys = keys:format(case.sign or "", index, case[1], case[2] or "nil")
    signs[index] = text_sign("s" .. index, keys)
    messages[index] = { "t/" .. index, case[3], true }
  end
  broker:publish_all(messages)
  local service = Service.start(table.concat(signs), { flags = "--mqtt " .. broker.url })
  for index, case in ipairs(cases) do
    if case.logs then
      service:await(("s%d: %s"):format(index, case.logs))
    else
      service:await_shown("s" .. index, case[4])
    end
  end
end

describe("a payload", function()
  after_each(shell.clean_up)

  it("stays as it was written for a template, and for as = text", function()
    local cases = {}
    for _, text in ipairs { "2E14", "11.10", "007", "1E999" } do
      local quoted = ('{"room":"%s"}'):format(text)
      table.insert(cases, { "", '"(%s)"', text .. "\r\n", "(" .. text .. ")" })
      table.insert(cases, { 'field = "room"', '"%s"', quoted, text })
      table.insert(cases, { 'field = "room", as = "text"', TYPED, quoted, "string " .. text })
    end
    for _, text in ipairs { "2E14", "11.10", "-0.0", "12345678901234567890", "false" } do
      local bare = ('{"a\\"1":"\\\\","b":NaN,"n":[%s]}'):format(text)
      table.insert(cases, { 'field = "n.0"', '"%s"', bare, text })
      table.insert(cases, { 'field = "n.0", as = "text"', TYPED, bare, "string " .. text })
    end
    table.insert(cases, { 'field = "t"', '"%.0f C"', '{"t":21.70}', "22 C" })
    table.insert(cases, { "", '"(%s)"', "\n \r\n 12 \r\n  \n", "( 12 )" })
    table.insert(cases, { 'as = "number"', '"%s"', "11.10", "11.10" })
    check(cases)
  end)

  it("reaches a function as its source says", function()
    local list = 'function(v) return v.a[1] .. " " .. v.a[2] .. " " .. tostring(v.b) end'
    check {
      { "", TYPED, "007", "number 7" },
      { "", TYPED, "false", "string false" },
      { 'field = "a"', TYPED, '{"a":"11.10"}', "number 11.1" },
      { 'field = "a"', TYPED, '{"a":false}', "boolean false" },
      { 'as = "boolean"', TYPED, "false", "boolean false" },
      { 'as = "boolean"', TYPED, "ON\n", "boolean true" },
      { 'as = "boolean", field = "a"', TYPED, '{"a":0.0}', "boolean false" },
      { 'as = "boolean", field = "a"', TYPED, '{"a":true}', "boolean true" },
      { 'as = "boolean"', TYPED, "2", logs = 'there is no value: "2" is not true, false' },
      { 'as = "number"', TYPED, " 007 ", "number 7" },
      { 'as = "number", field = "a"', TYPED, '{"a":-2.50}', "number -2.5" },
      { 'as = "number", hold = false', TYPED, "0x10", logs = 'there is no value: "0x10" is not a' },
      { 'as = "json"', list, '{"a":[3.0,1.5],"b":null}', "3 1.5 nil" },
      { 'as = "json", field = "x"', list, '{"x":{"a":[1,2],"b":NaN}}', "1 2 nil" },
      { 'as = "json"', TYPED, "false", "boolean false" },
      { 'as = "json"', TYPED, "Online", logs = "bad JSON" },
    }
  end)

  it("gives the field that is asked for, or names the keys that came", function()
    local missing = "there is no value: the field %s is missing; the keys that came are %s"
    local sensor = '{"SDS":{"PM2":null,"PM2.5":9,"PM10":4}}'
    local deep = ('{"a.a":0,"a":'):rep(60) .. "0" .. ("}"):rep(60)
    local long_path = ("a."):rep(60) .. "b"
    check {
      { 'field = "SDS.PM2.5"', nil, sensor, "9" },
      { 'field = {"SDS", "PM2.5"}', nil, sensor, "9" },
      { 'field = "a.b.c"', nil, '{"a":{"b":{}},"a.b":{"c":1}}', "1" },
      { 'field = "a.b"', nil, '{"a":{"b":1},"a.b":2}', "1" },
      { 'field = {"a.b"}', nil, '{"a":{"b":1},"a.b":2}', "2" },
      { 'field = {"a", 1, "0"}', nil, '{"a":[5,{"0":6}]}', "6" },
      { 'field = "free"', nil, '{"free":0,"temp":NaN,"x":[-Infinity,nan]}', "0" },
      { 'field = "s"', nil, '{"s":"a NaN b","temp":NaN}', "a NaN b" },
      { 'field = "t"', nil, '{"t":NaN}', logs = "there is no value: the field t is null or NaN" },
      { 'field = "SDS.x"', nil, sensor, logs = missing:format("SDS.x", '"PM10", "PM2", "PM2.5"') },
      { ("field = %q"):format(long_path), nil, deep, logs = "there is no value: the field a.a." },
    }
  end)

  it("loses a C string's NUL and a terminal's codes, and is one line for a counter", function()
    check {
      { "", nil, "23\0", "23", sign = COUNTER },
      { "", TYPED, "23\r\n\0\0", "number 23" },
      { 'field = "a"', nil, '{"a":23}\0\0', "23" },
      { "", nil, "nan\0", logs = 'there is no value: the source says "nan"' },
      { "", '"%s!"', "\27[1;32mOpen\27(B\27[m\n", "Open!" },
      { 'field = "a"', nil, '{"a":"\\u001b[32mOpen\\u001b[0m"}', "Open" },
      { "", nil, "5\n4\n", logs = "the text has several lines", sign = COUNTER },
      { "", '"%s"', "5\n4", logs = "the text has several lines", sign = COUNTER },
    }
  end)

  it("is read in the same way in a request", function()
    local site = Site.new()
    site:start(text_sign("a", "") .. text_sign("n", COUNTER))
    site:send("n/set", "23\0")
    site:send("n/set", "5\n4")
    site:await("n", { text = "23", message = "several lines" })
    site:send("a/set", "\27[32mOpen\27[0m\0")
    site:send("a/markup", "\27[1m<red>Shut\0")
    site:await("a", { text = "Shut" })
    site:send("a/request", '{"markup":"%s","args":["\\u001b[1mSoon"]}\0')
    site:send("a/set", "nan\0")
    site:await("a", { text = "Soon", message = "no value" })
    site:send("a/set", "\0")
    site:await("a", { showing = "nothing" })
  end)

  local function follow(keys)
    local site = Site.new()
    site:start(
      text_sign("a", 'schedule = "Idle", follow = {topic = "sign/north/t", ' .. keys .. "}")
    )
    return site
  end

  it("takes the value away if it has none, with hold = false", function()
    local site = follow('field = "alert.text", hold = false')
    for _, text in ipairs { '{"alert":{"text":""}}', '{"alert":null}', "", "None", "null" } do
      site:send("t", '{"alert":{"text":"Storm"}}')
      site:check("a", { text = "Storm" })
      site:send("t", text)
      site:await("a", { text = "Idle", ok = true })
    end
  end)

  it("of a file takes the value away with its field, with hold = false", function()
    local follow_file = 'follow = {file = "j", field = "next.0", hold = false}'
    local service = Service.start(text_sign("a", 'schedule = "Idle", poll = 0.05, ' .. follow_file))
    service:write("j", '{"next": [4]}')
    service:await_shown("a", "4")
    service:write("j", '{"next": []}')
    service:await_shown("a", "Idle")
    assert.equal(0, service:count("is missing"))
  end)

  it("that lacks the field is a problem until that has come, and then renews nothing", function()
    local site = follow('field = "free", stale = 100')
    site:send("t", "")
    for _ = 1, 3 do
      site:send("t", '{"uptime":1,"rssi":2}')
      site:settle()
      site:send("t", '{"led":1}')
      site:check("a", { ok = false, message = 'the keys that came are "rssi", "uptime"' })
    end
    assert.equal(1, site.service:count("is missing"))
    site:send("t", '{"free":5}')
    site:advance(60)
    site:reload()
    for _, text in ipairs { '{"uptime":1}', "Online", "[]" } do
      site:send("t", text)
      site:check("a", { text = "5", ok = true })
    end
    site:advance(50)
    site:await("a", { text = "Idle", message = "stale" })
  end)
end)

describe("a followed file", function()
  after_each(shell.clean_up)

  local function start()
    local keys = COUNTER .. 'follow = {file = "count", poll = 0.01}'
    local service = Service.start(text_sign("n", keys))
    service:write("count", "1")
    service:await_shown("n", "1")
    return service
  end

  -- Returns how long the file stayed half written, which on a loaded machine may be too long.
  local function write_slowly(service, number)
    local started = socket.gettime()
    local file = assert(io.open(service.folder .. "/count", "w"))
    file:setvbuf("no")
    file:write(tostring(number):sub(1, 2))
    socket.sleep(0.03)
    file:write(tostring(number):sub(3))
    file:close()
    return socket.gettime() - started
  end

  it("is read once it has stopped changing", function()
    Peer.await(function()
      local service = start()
      if write_slowly(service, 1234) > 0.2 then
        return false
      end
      service:await_shown("n", "1234")
      assert.matches("^|?1|1234$", (service:history("n")))
      return true
    end)
  end)

  it("shows values while it is rewritten many times a second", function()
    local service, number = start(), 1000
    Peer.await(function()
      number = number + 1
      write_slowly(service, number)
      socket.sleep(0.03)
      return service:history("n"):find("|1%d%d%d|.*1%d%d%d$")
    end)
  end)

  it("may hold a C string in its buffer, and may not hold two counts", function()
    local service = start()
    service:write("count", "23" .. ("\0"):rep(14))
    service:await_shown("n", "23")
    service:write("count", "5\r\n4\r\n")
    service:await("n: the text has several lines")
    assert.equal("23", select(2, service:history("n")))
  end)
end)
