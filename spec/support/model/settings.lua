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

local EARLY, LATE = { from = "12:00", to = "12:03" }, { from = "12:02", to = "12:09" }
local PAGES = {
  { text = "601" },
  { text = "602", duration = 3 },
  { text = "" },
  { name = "a", text = "603", duration = 4 },
  { name = "b", text = "604", duration = 2, during = LATE },
  { name = "c", text = "605", window = EARLY },
  { name = "d", follows = true, duration = 6 },
  { follows = true },
}
CHOICES.during = { false, false, false, EARLY, LATE, { from = "12:01", to = "13:00" } }

local function random_pages(pick)
  local pages, is_taken = {}, {}
  for _ = 1, pick { 0, 0, 1, 2, 3, 4, 6 } do
    local page = pick(PAGES)
    pages[#pages + 1] = not is_taken[page] and page or nil
    is_taken[page] = true
  end
  return pages
end

local function shuffled(list, pick)
  local result, places = {}, {}
  for index, item in ipairs(list) do
    places[index] = index
    table.insert(result, pick(places), item)
  end
  return result
end

-- Beside pages, nothing scrolls, goes stale or is polled, since the rules do not time those finely.
local function make_valid(entry)
  if entry.pages then
    entry.family = entry.family == "m500" and "signaltech" or entry.family
    entry.otherwise = entry.otherwise ~= "function" and entry.otherwise or nil
    entry.fallback = entry.topic and entry.fallback
    entry.stale, entry.poll = nil, nil
  end
  entry.digits = entry.family == "signaltech" and (entry.digits or 3) or nil
  if entry.fallback and not entry.fallback.text and entry.family ~= "dcdigital" then
    entry.fallback = nil
  end
  return entry
end

function settings.random(pick, has_pages)
  local entry = {}
  if has_pages then
    entry.pages, entry.during = random_pages(pick), pick(CHOICES.during) or nil
  end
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
  if key == "pages" then
    entry.pages = pick { true, false } and shuffled(old.pages, pick) or random_pages(pick)
  else
    entry[key] = pick(CHOICES[key]) or nil
  end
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

local function hours_text(hours)
  return hours and ("%q, %q"):format(hours.from, hours.to)
end

local function page_text(page)
  local value = page.follows and 'follow = { topic = "east", hold = false }'
    or page.window and ("schedule = sign.schedule():between(%s, %q)"):format(
      hours_text(page.window),
      page.text
    )
    or ("schedule = %q"):format(page.text)
  local parts = { value }
  parts[#parts + 1] = page.name and ("name = %q"):format(page.name)
  parts[#parts + 1] = page.duration and "duration = " .. page.duration
  parts[#parts + 1] = page.during and ("during = { %s }"):format(hours_text(page.during))
  return "{ " .. table.concat(parts, ", ") .. " }"
end

local function pages_text(pages)
  local texts = {}
  for index, page in ipairs(pages) do
    texts[index] = page_text(page)
  end
  return texts[1] and table.concat(texts, ", ")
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
  add("during = { %s }", hours_text(entry.during))
  add("pages = { %s }", pages_text(entry.pages or {}))
  return table.concat(parts, ", ")
end

return settings
