-- What the file of signs gives a sign to show, as a list of pages. Its own `schedule` and `follow`
-- are the first. Mistakes raise.
local check = require "sign.check"
local core = require "sign.core"
local place = require "signctl.config.place"
local read_sources = require "signctl.config.sources"
local read_template = require "signctl.config.template"
local sign = require "sign"

local DEFAULT_DURATION, DEFAULT_POLL, DEFAULT_FUNCTION_STALE = 10, 10, 300
local MOST_SOURCES = 1000 -- `format` gets each as an argument
local OWN_KEYS = { "schedule", "follow", "format", "stale", "fallback", "poll" }
local DURING_KEYS = { days = true, dates = true, latitude = true, longitude = true }

---@class signctl.PageSpec
---@field key string tells it from the sign's other pages, across a reload
---@field name? string what `state` calls it; the sign's own page has none
---@field duration number
---@field during? sign.Schedule has a value while the page may show
---@field schedule? sign.Value
---@field sources signctl.SourceSpec[]
---@field format? function
---@field is_template? boolean `format` gets the values as they were written
---@field fallback? sign.Value
---@field function_options sign.SourceOptions for the functions in its values

local content = {
  DEFAULT_DURATION = DEFAULT_DURATION,
  KEYS = { pages = true, during = true },
}
local PAGE_KEYS = { name = true, duration = true, during = true }
for _, key in ipairs(OWN_KEYS) do
  content.KEYS[key] = true
  PAGE_KEYS[key] = true
end

---@param name any
---@return boolean whether it may name a sign or a page
function content.is_name(name)
  return type(name) == "string" and #name <= 255 and name:find("^[%w_-]+$") ~= nil
end

---@param during any
---@return sign.Schedule
function content.read_during(during)
  if type(during) ~= "table" or during[1] == nil or during[2] == nil or during[3] ~= nil then
    check.fail(during, "it", 'two times, such as {"7:00", "22:00"}')
  end
  for key in pairs(during) do
    if key ~= 1 and key ~= 2 then
      check.name(key, "key", DURING_KEYS)
    end
  end
  local has_place = during.latitude ~= nil or during.longitude ~= nil
  local where = has_place and { latitude = during.latitude, longitude = during.longitude } or nil
  local options = { days = during.days, dates = during.dates }
  return sign.schedule(where):between(during[1], during[2], "open", options)
end

local function check_value(value, device)
  sign.schedule():otherwise(value):on(device)
end

---Checks an option by giving it to a runner.
---@param key string
---@param value any
---@param device sign.Device
function content.check_runner_option(key, value, device)
  place.under(key, function()
    sign.schedule():on(device, { [key] = value })
  end)
end

local function read_format(format, sources, entry)
  if not sources[1] then
    core.raise("it is for a followed value, and there is no follow")
  elseif type(format) == "string" then
    return read_template(format, #sources, entry)
  elseif type(format) ~= "function" then
    check.fail(format, "it", "a function or a template")
  end
  return format
end

local function check_sources(sources, format, entry)
  if #sources > MOST_SOURCES then
    core.raise(("a page can follow %d sources at most"):format(MOST_SOURCES))
  elseif sources[2] and not format then
    core.raise("several sources need a format, which puts their values together")
  end
  for _, source in ipairs(sources) do
    if source.as == "json" and type(format) ~= "function" then
      core.raise('as = "json" gives a table, so it needs a format that is a function')
    elseif source.default ~= nil and not format then
      check_value(tostring(source.default), entry.device)
    end
  end
end

local function read_page(given, entry, folder)
  if given.schedule ~= nil then
    place.under("schedule", check_value, given.schedule, entry.device)
  end
  for _, key in ipairs { "stale", "fallback", "poll" } do
    if given[key] ~= nil then
      content.check_runner_option(key, given[key], entry.device)
    end
  end
  local page = {
    duration = DEFAULT_DURATION,
    schedule = given.schedule,
    sources = {},
    is_template = type(given.format) == "string" or nil,
    fallback = given.fallback,
    function_options = {
      poll = given.poll or DEFAULT_POLL,
      stale = given.stale == nil and DEFAULT_FUNCTION_STALE or given.stale or math.huge,
      fallback = given.fallback,
    },
  }
  if given.follow ~= nil then
    page.sources = place.under("follow", read_sources, given.follow, given, folder)
    place.under("follow", check_sources, page.sources, given.format, entry)
  end
  if given.format ~= nil then
    page.format = place.under("format", read_format, given.format, page.sources, entry)
  end
  return page
end

local function is_plain_value(given)
  return type(given) ~= "table"
    or getmetatable(given) ~= nil
    or (given.clock or given.countdown or given.countup) ~= nil
end

local function check_page_keys(given)
  for key in pairs(given) do
    if key == 1 then
      core.raise('a page with keys takes its value as schedule = "..."')
    end
    place.under(key, check.name, key, "key", PAGE_KEYS)
  end
  if given.schedule == nil and given.follow == nil then
    core.raise("a page needs something to show: a schedule, or a source to follow")
  elseif given.name ~= nil and not content.is_name(given.name) then
    place.under("name", core.raise, "it may hold only letters, digits, - and _, up to 255")
  end
end

local function read_listed_page(given, index, entry, folder)
  if is_plain_value(given) then
    check_value(given, entry.device)
    given = { schedule = given }
  end
  check_page_keys(given)
  local page = read_page(given, entry, folder)
  page.key = given.name or ("#" .. index)
  page.name = given.name or ("%d"):format(index)
  if given.duration ~= nil then
    page.duration = place.under("duration", check.positive_seconds, given.duration, "it")
  end
  if given.during ~= nil then
    page.during = place.under("during", content.read_during, given.during)
  end
  return page
end

local function add_listed_pages(pages, list, entry, folder)
  if type(list) ~= "table" or getmetatable(list) then
    check.fail(list, "it", "a list of pages")
  end
  local index, is_taken = 0, {}
  for _ in pairs(list) do
    index = index + 1
    if list[index] == nil then
      core.raise("it must be a list, with no gaps and no keys")
    end
    local page = place.under(index, read_listed_page, list[index], index, entry, folder)
    if is_taken[page.key] then
      place.under(index, core.raise, "another page has the name " .. page.name)
    end
    is_taken[page.key] = true
    table.insert(pages, page)
  end
end

---@param given table a sign's
---@param entry signctl.Entry
---@param folder string that of the file of signs, with its slash
---@return signctl.PageSpec[]? pages none if there are none
function content.read(given, entry, folder)
  local own, pages = read_page(given, entry, folder), {}
  own.key = ""
  if own.schedule ~= nil or own.sources[1] then
    pages[1] = own
  end
  for _, key in ipairs(given.pages ~= nil and not pages[1] and OWN_KEYS or {}) do
    if given[key] ~= nil then
      place.under(
        key,
        core.raise,
        "on a sign, it is only for its own follow or schedule: put it in a page"
      )
    end
  end
  if given.pages ~= nil then
    place.under("pages", add_listed_pages, pages, given.pages, entry, folder)
  end
  for _, page in ipairs(pages) do
    for _, source in ipairs(page.sources) do
      source.is_one_of_many = (pages[2] or page.sources[2]) and true
    end
  end
  return pages[1] and pages
end

return content
