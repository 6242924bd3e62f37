-- What the file of signs gives a sign to show, as a list of pages. Its own `schedule` and `follow`
-- are the first. Mistakes raise.
local check = require "sign.check"
local core = require "sign.core"
local keys = require "signctl.config.keys"
local place = require "signctl.config.place"
local read_during = require "signctl.config.during"
local read_sources = require "signctl.config.sources"
local read_template = require "signctl.config.template"
local sign = require "sign"

local DEFAULT_DURATION, DEFAULT_POLL, DEFAULT_FUNCTION_STALE = 10, 10, 300
local MOST_SOURCES = 1000 -- `format` gets each as an argument
local OWN_KEYS = { "schedule", "follow", "format", "stale", "fallback", "poll" }

---@class signctl.PageSpec
---@field key string tells it from the sign's other pages, across a reload
---@field name? string what `state` calls it; the sign's own page has none
---@field duration number
---@field during? sign.Schedule has a value while the page may show
---@field hours? table `during` as it was written
---@field schedule? sign.Value
---@field sources signctl.SourceSpec[]
---@field format? function
---@field is_template? boolean `format` gets the values as they were written
---@field fallback? sign.Value
---@field function_options sign.FunctionOptions for the functions in its values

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
    return read_template(format, sources, entry)
  elseif type(format) ~= "function" then
    check.fail(format, "it", "a function or a template")
  end
  return format
end

local function check_fit(source, format, device)
  if source.as == "json" and type(format) ~= "function" then
    core.raise('as = "json" gives a table, so it needs a format that is a function')
  elseif format then
    return
  elseif source.as == "boolean" and device.family.numeric then
    core.raise('as = "boolean" needs a format that is a function, since this sign shows numbers')
  elseif source.default ~= nil then
    local default = source.default
    place.under(
      "default",
      check_value,
      type(default) == "boolean" and tostring(default) or default,
      device
    )
  end
end

local function read_follow(given, entry, folder)
  local sources = read_sources(given.follow, given, folder)
  if #sources > MOST_SOURCES then
    core.raise(("a page can follow %d sources at most"):format(MOST_SOURCES))
  elseif sources[2] and not given.format then
    core.raise("several sources need a format, which puts their values together")
  elseif given.follow[1] == nil then
    check_fit(sources[1], given.format, entry.device)
  else
    place.each(sources, function(source, index)
      place.under(index, check_fit, source, given.format, entry.device)
    end)
  end
  return sources
end

local function check_values(given, device)
  place.each({ "schedule", "stale", "fallback", "poll" }, function(key)
    if key == "schedule" and given.schedule ~= nil then
      place.under(key, check_value, given.schedule, device)
    elseif given[key] ~= nil then
      content.check_runner_option(key, given[key], device)
    end
  end)
end

local function read_page(given, entry, folder)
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
  place.all(function()
    check_values(given, entry.device)
  end, function()
    if given.follow ~= nil then
      page.sources = place.under("follow", read_follow, given, entry, folder)
    end
    if given.format ~= nil then
      page.format = place.under("format", read_format, given.format, page.sources, entry)
    end
  end)
  return page
end

local function is_plain_value(given)
  if type(given) ~= "table" or getmetatable(given) then
    return true
  end
  for key in pairs(given) do
    if PAGE_KEYS[key] then
      return false
    end
  end
  return (given.clock or given.countdown or given.countup) ~= nil
end

local function read_name(name, taken)
  if not content.is_name(name) then
    check.fail(name, "name", "a string of letters, digits, - and _, up to 255")
  elseif taken[name] then
    core.raise(("name %s is taken by an earlier page"):format(core.describe(name)))
  end
  taken[name] = true
  return name
end

local function read_listed_page(given, entry, folder, taken)
  if is_plain_value(given) then
    check_value(given, entry.device)
    given = { schedule = given }
  end
  keys.check_all(given, PAGE_KEYS, 'a page in braces takes its value as schedule = "..."')
  if given.schedule == nil and given.follow == nil then
    core.raise("a page needs something to show: a schedule, or a source to follow")
  end
  local page, name, during
  place.all(function()
    page = read_page(given, entry, folder)
  end, function()
    name = given.name ~= nil and read_name(given.name, taken) or nil
  end, function()
    check.positive_seconds(given.duration == nil and DEFAULT_DURATION or given.duration, "duration")
  end, function()
    during = place.under("during", read_during, given.during)
  end)
  page.name = name
  page.duration = given.duration or DEFAULT_DURATION
  page.during = during
  page.hours = given.during
  return page
end

local function read_listed_pages(list, entry, folder)
  if type(list) ~= "table" or getmetatable(list) then
    core.raise('it must be a list of pages, such as {"Welcome", "Open today"}')
  end
  keys.check_list(list, "page")
  local pages, taken = {}, {}
  place.each(list, function(given, index)
    local page = place.under(index, read_listed_page, given, entry, folder, taken)
    page.key = page.name or ("#" .. index)
    page.name = page.name or ("%d"):format(index)
    table.insert(pages, page)
  end)
  return pages
end

local function read_own_page(given, entry, folder)
  local has_own = given.schedule ~= nil or given.follow ~= nil
  if given.pages ~= nil and not has_own then
    place.each(OWN_KEYS, function(key)
      if given[key] ~= nil then
        local problem = "on a sign, it is only for its own follow or schedule: put it in a page"
        place.under(key, core.raise, problem)
      end
    end)
  end
  local page = read_page(given, entry, folder)
  page.key = ""
  return has_own and page or nil
end

---@param given table a sign's
---@param entry signctl.Entry
---@param folder string that of the file of signs, with its slash
---@return signctl.PageSpec[]? pages none if there are none
function content.read(given, entry, folder)
  local own, pages = nil, {}
  place.all(function()
    own = read_own_page(given, entry, folder)
  end, function()
    if given.pages ~= nil then
      pages = place.under("pages", read_listed_pages, given.pages, entry, folder)
    end
  end)
  if own then
    table.insert(pages, 1, own)
  end
  for _, page in ipairs(pages) do
    for _, source in ipairs(page.sources) do
      source.is_one_of_many = (pages[2] or page.sources[2]) and true
    end
  end
  return pages[1] and pages
end

return content
