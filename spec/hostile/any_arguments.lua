-- Calls each function of sign.core with good arguments, a few of which are swapped for bad ones.
local calls = require "spec.hostile.core_calls"
local random = require "spec.support.random"(6)

local load_text = rawget(_G, "loadstring") or load
local ROUNDS = 400

local BAD = [[return {
  false, true, 0, -1, 1, 7, 255, 2^31, -2^31, 2^53, 2^63, 1e308, 1/0, -1/0, 0/0, 0.5,
  "", "x", "\0", "\255\254", ("%s"):rep(40000), request, packet, packet:sub(1, 20),
  {}, { 1, 2, 3 }, { "a", {}, false }, { codec = terminal }, { codec = m500.codec }, date, link,
  setmetatable({}, { __index = function() error("trap") end }), long, print,
  coroutine.create(function() end),
  setmetatable({ 99, 1, 0, {}, -1, 0 / 0 }, core.Message),
  setmetatable({ 1, 1e300, 14, -1e300, 16, 1 }, core.Message),
  setmetatable({}, getmetatable(terminal)), io.stdout, counter, dcdigital, tricolor, m500,
  m500.codec, counter.codec, terminal, listener, datagrams, alarm, sign.image {},
  client, counter.rules,
}]]

-- Where a call is aimed, and for how long it waits, stays as it is unless it is no such value at all.
local KEPT = {
  look_up = { "string number" },
  listen = { [2] = "string number", [3] = "number" },
  poll = { [2] = "number" },
  ["connection.close"] = { [2] = "string number", [3] = "string number" },
}

local function pack(...)
  return { n = select("#", ...), ... }
end

local function try(name, action, good, bad)
  local arguments = {}
  for index = 1, good.n + 2 do
    local swap = bad[random(0, #bad)]
    local is_kept = ((KEPT[name] or {})[index] or ""):find(type(swap))
    if random(1, 3) == 1 and not is_kept then
      arguments[index] = swap
    else
      arguments[index] = good[index]
    end
  end
  return pcall(action, arguments[1], arguments[2], arguments[3], arguments[4], arguments[5])
end

local names, count = {}, 0
for name in pairs(calls.arguments) do
  names[#names + 1] = name
end
table.sort(names)

for _, name in ipairs(names) do
  assert(load_text(calls.prepare))()
  local action, bad =
    assert(load_text("return " .. calls.expression(name)))(), assert(load_text(BAD))()
  local good = pack(assert(load_text("return " .. calls.arguments[name]))())
  for _ = 1, ROUNDS do
    try(name, action, good, bad)
    count = count + 1
    collectgarbage("step", 10)
  end
  collectgarbage()
end
print(count)
