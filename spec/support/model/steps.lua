-- What can happen to a site. Each step tells both the product and the rules, and notes what it did.
local settings = require "spec.support.model.settings"

local TEXTS = { "7", "42", "42", "512", "1234", "1234", "Exit", "満車", "unknown" }
local TOPICS = { "north", "north", "south" }

local steps, paged_steps = {}, {}

local function add_paged(weight, step)
  for _ = 1, weight do
    table.insert(paged_steps, step)
  end
end

local function add(weight, step)
  add_paged(weight, step)
  for _ = 1, weight do
    table.insert(steps, step)
  end
end

local function describe(asked)
  local parts = {}
  for key, value in pairs(asked) do
    table.insert(parts, ("%s = %s"):format(key, (tostring(value):gsub("\n", "\\n"))))
  end
  table.sort(parts)
  return table.concat(parts, ", ")
end

local function request(world, own, asked)
  world:note("%s is asked: %s", own.name, describe(asked))
  local copy = {}
  for key, value in pairs(asked) do
    copy[key] = value
  end
  local is_accepted = world.host.site:apply(own.name, copy) == true
  world.compare(own, "accepted", own.rules:request(asked), is_accepted)
end

local function random_content(world, own)
  if world.random(1, own.rules.settings.family == "dcdigital" and 2 or 12) > 1 then
    return { text = world.pick(TEXTS) }
  elseif world.random(1, 3) == 1 then
    return { countup = world.pick { 0, 3590 } }
  end
  return { countdown = world.pick { 5, 90 } }
end

local function alert(world, own)
  local asked = random_content(world, own)
  asked.seconds = world.pick { 2, 6, 20, 90 }
  asked.priority = world.pick { false, false, -1, 0, 5 } or nil
  request(world, own, asked)
end

add(6, function(world, own)
  request(world, own, random_content(world, own))
end)

add(10, function(world, own)
  request(world, own, { text = world.pick { "", "\n" } })
end)

add(6, alert)

add(1, function(world, own) -- more than a sign keeps; each lasts longer than the next
  for count = 1, 18 do
    request(world, own, { text = tostring(100 + count), seconds = 19 - count })
  end
end)

add(3, function(world, own)
  request(world, own, { dismiss = true })
end)

add(8, function(world, own)
  if own.rules:timer() or world.random(1, 4) == 1 then
    request(world, own, { [world.pick { "pause", "resume" }] = true })
  end
end)

add(1, function(world, own)
  world:note("%s is asked something that cannot be read", own.name)
  world.host.site:refuse(own.name, "this is not JSON", "invalid")
  own.rules:request(nil)
end)

local function publish(world, topic, text, is_repeat)
  world:note("the topic %s %s %q", topic, is_repeat and "repeats" or "says", text)
  world.retained[topic] = text
  local reader = world.host.site:topics()[topic]
  if reader and is_repeat then
    reader:on_replay(text, false)
  elseif reader then
    reader:receive(text)
  end
  for _, own in ipairs(world.signs) do
    own.rules:hear(topic, text, is_repeat)
  end
end

add(14, function(world)
  publish(world, world.pick(TOPICS), world.random(1, 10) == 1 and "" or world.pick(TEXTS))
end)

add(4, function(world)
  local topic = world.pick(TOPICS)
  if world.retained[topic] then
    publish(world, topic, world.retained[topic], true)
  end
end)

add(8, function(world, own)
  own.answer = world.pick { false, false, false, "7", "42", "1234", "1234", "Exit", "満車" }
    or nil
  world:note("the function of %s now gives %s", own.name, own.answer or "an error")
end)

add(5, function(world, own)
  own.wire.is_cut = not own.wire.is_cut and world.random(1, 2) == 1
  own.mended_at = not own.wire.is_cut and (own.mended_at or world.now) or nil
  world:note("the wire of %s is %s", own.name, own.wire.is_cut and "cut" or "whole")
end)

add(14, function(world)
  world:note("time passes")
  world.idle = world.pick { 1, 2, 3, 5, 8, 12, 12, 35, 35, 70, 70, 305 }
end)

add(5, function(world)
  world:note("the same file is read again")
  world:reload()
end)

local function change(world, own, key)
  local entry = settings.vary(own.rules.settings, world.pick, key)
  if entry.stale ~= own.rules.settings.stale and own.rules:has_buried_value() then
    return
  end
  world:note("%s is reloaded as %s", own.name, settings.text(entry))
  world:reload(own, entry)
end

add(7, change)

add(2, function(world, own)
  change(world, own, "digits")
end)

add(5, function(world)
  local seconds = world.pick { 1, 1, 4, 30, 400 }
  world:note("the service is stopped for %d s", seconds)
  world:restart(seconds)
end)

local NAMES = { "a", "d", "x", "y", "z", "p1", "p2" }

-- A lifetime falls a little short of whole seconds, so that it never ends just as a turn does.
add_paged(24, function(world, own)
  local asked = random_content(world, own)
  asked.page = world.pick(NAMES)
  asked.duration = world.pick { false, 2, 3, 7 } or nil
  asked.seconds = world.pick { false, false, 5 - 1 / 1024, 30 - 1 / 1024 } or nil
  request(world, own, asked)
end)

add_paged(10, function(world, own) -- often the one that is showing
  local name = world.pick { own.rules.turn or "x", world.pick(NAMES) }
  request(world, own, { page = name:find("^%a") and name ~= "own" and name or "x", text = "" })
end)

add_paged(1, function(world, own) -- more than a sign keeps, and they all go at once
  for count = 1, 33 do
    local text = tostring(100 + count)
    request(world, own, { page = "p" .. count, text = text, duration = 2, seconds = 9 - 1 / 1024 })
  end
end)

add_paged(8, function(world, own)
  for _ = 1, world.pick { 1, 1, 3 } do
    request(world, own, { add = world.pick { 1, 1, -1, 500 } })
  end
end)

add_paged(14, function(world, own)
  request(world, own, { text = "" })
end)

add_paged(8, function(world)
  publish(world, "east", world.pick { "71", "72", "" })
end)

add_paged(8, function(world, own)
  change(world, own, world.pick { "pages", "pages", "during" })
end)

return { plain = steps, paged = paged_steps }
