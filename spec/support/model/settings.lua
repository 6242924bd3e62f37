-- A sign's entry in the file of signs: random ones, and their text.
local settings = {}

-- `false` leaves a key out.
local CHOICES = {
  family = { "m500", "signaltech", "dcdigital", "dcdigital" },
  digits = { 3, 4 },
  timeout = { 1, 2 },
  topic = { false, "north", "north", "south" },
  stale = { false, 8, 40 },
  poll = { 3, 10 },
  fallback = {
    false,
    false,
    { text = "900" },
    { text = "901" },
    { countdown = 60 },
    { countup = 0 },
  },
  window = { false, { from = "12:02", to = "12:04", text = "800" } },
  otherwise = { false, "700", "function", "function" },
}
-- stylua: ignore
local KEYS = {
  "family", "digits", "timeout", "topic", "stale", "poll", "fallback", "window", "otherwise",
}

local function make_valid(entry)
  entry.digits = entry.family == "signaltech" and (entry.digits or 3) or nil
  if entry.fallback and not entry.fallback.text and entry.family ~= "dcdigital" then
    entry.fallback = nil
  end
  return entry
end

function settings.random(pick)
  local entry = {}
  for _, key in ipairs(KEYS) do
    entry[key] = pick(CHOICES[key]) or nil
  end
  return make_valid(entry)
end

-- A copy in which one key, or else a random one, has been drawn again.
function settings.vary(old, pick, key)
  local entry = {}
  for name, value in pairs(old) do
    entry[name] = value
  end
  key = key or pick(KEYS)
  entry[key] = pick(CHOICES[key]) or nil
  return make_valid(entry)
end

local function content_text(content)
  local key, value = next(content)
  return key == "text" and ("%q"):format(value) or ("{ %s = %d }"):format(key, value)
end

local function schedule_text(entry)
  local text, window = "sign.schedule()", entry.window
  if window then
    text = text .. (":between(%q, %q, %q)"):format(window.from, window.to, window.text)
  end
  if entry.otherwise == "function" then
    return text .. ":otherwise(function() return own.call() end)"
  elseif entry.otherwise then
    return text .. (":otherwise(%q)"):format(entry.otherwise)
  end
  return window and text
end

-- `own` stands for the test's side of that sign.
function settings.text(entry)
  local parts = {}
  local function add(form, value)
    parts[#parts + 1] = value and form:format(value) or nil
  end
  add("family = %q", entry.family)
  add("addr = %d", entry.family == "signaltech" and 1)
  add("digits = %d", entry.digits)
  add("timeout = %d", entry.timeout)
  add("follow = { topic = %q }", entry.topic)
  add("stale = %d", entry.stale)
  add("poll = %d", entry.poll)
  add("fallback = %s", entry.fallback and content_text(entry.fallback))
  add("schedule = %s", schedule_text(entry))
  return table.concat(parts, ", ")
end

return settings
