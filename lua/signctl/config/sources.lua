-- The key `follow` of the file of signs: one source, or a list of them. Mistakes raise.
local check = require "sign.check"
local core = require "sign.core"
local keys = require "signctl.config.keys"
local place = require "signctl.config.place"

local TOPIC_LIMIT, URL_LIMIT = 1024, 8192
local DEFAULT_POLL = { topic = math.huge, file = 10, url = 60 }
local FORMS = { text = true, number = true, boolean = true, json = true }
local SHAPE = '{topic = "..."}, {file = "..."} or {url = "..."}'
local SCALARS = { string = true, number = true, boolean = true }

---@class signctl.SourceSpec
---@field name string the same for as long as it stands for the same values; it holds no secret
---@field description string for messages; it holds none either
---@field kind "topic"|"file"|"url"
---@field location string
---@field headers? string[] each as "Name: value", sorted
---@field reader_key string the same for sources that can share one reading
---@field field? string|(string|integer)[] a dotted path, or exact keys
---@field as? "text"|"number"|"boolean"|"json"
---@field hold boolean
---@field default? string|number|boolean
---@field is_one_of_many? boolean its sign has others
---@field poll number
---@field stale number

local function check_text(value, what)
  if check.type(value, what, "string") == "" or core.printable(value) ~= value then
    check.fail(value, what, "printable text")
  end
end

local function check_topic(topic)
  check_text(topic, "topic")
  local levels = "/" .. topic:gsub("/", "//") .. "/"
  if #topic > TOPIC_LIMIT then
    check.fail(topic, "topic", ("up to %d bytes"):format(TOPIC_LIMIT))
  elseif levels:gsub("/%+/", ""):gsub("/#/$", ""):find("[+#]") then
    core.raise("in a topic, + stands for one whole level, and # for all the levels at its end")
  elseif topic:find("^%$share/") or topic:find("^%$queue/") then
    core.raise(
      "a shared subscription gives each client only some messages: follow the topic itself"
    )
  end
end

-- No message quotes a URL or a header, since either may hold a secret.
local function check_url(url)
  local is_text = type(url) == "string" and #url <= URL_LIMIT and not url:find("[%c ]")
  if not (is_text and url:lower():find("^https?://[^/?#]*[^/?#@]")) then
    core.raise("url must start with http:// or https:// and a host, and hold no spaces")
  end
  local host = url:match("://([^/?#]*)"):match("[^@]*$"):gsub("^%b[]", "")
  local port = host:match(":(.+)")
  if port and not (port:find("^%d+$") and tonumber(port) <= 65535) then
    core.raise(
      "url has a port that is no number up to 65535; in a login, write / ? # as %2F %3F %23"
    )
  end
end

local function check_header(name, value)
  if type(name) ~= "string" or not name:find("^[%w!#$%%&'*+.^_`|~-]+$") then
    core.raise('headers must be a table such as {Accept = "application/json"}')
  elseif type(value) ~= "string" or value:find("%c") then
    core.raise("headers must each have a string of one line as their value")
  end
end

local function check_headers(headers)
  for name, value in pairs(type(headers) == "table" and headers or { false }) do
    place.at(name, check_header, name, value)
  end
end

local function check_field(field)
  if type(field) == "string" then
    check_text(field, "field")
    return
  elseif type(field) ~= "table" then
    check.fail(field, "field", 'a path such as "levels.0.free", or a list of keys')
  end
  local count = 0
  for _ in pairs(field) do
    count = count + 1
    local key = field[count]
    if type(key) ~= "string" and not (type(key) == "number" and key >= 0 and key % 1 == 0) then
      check.fail(key, "a key of the field", "a string, or a place in a list")
    end
  end
  if count == 0 then
    core.raise("field needs at least one key")
  end
end

local CHECKS = {
  topic = check_topic,
  url = check_url,
  headers = check_headers,
  field = check_field,
  file = function(file)
    check_text(file, "file")
  end,
  as = function(form)
    if not FORMS[form] then
      check.fail(form, "as", '"text", "number", "boolean" or "json"')
    end
  end,
  hold = function(hold)
    check.type(hold, "hold", "boolean")
  end,
  default = function(default)
    if not SCALARS[type(default)] or default ~= default then
      check.fail(default, "default", "a string, a number, true or false")
    end
  end,
  poll = function(poll)
    check.positive_seconds(poll, "poll")
  end,
  stale = function(stale)
    if stale ~= false and stale ~= math.huge then
      check.positive_seconds(stale, "stale")
    end
  end,
}

local function kind_of(follow)
  local found = {}
  for kind in pairs(DEFAULT_POLL) do
    found[#found + 1] = follow[kind] and kind
  end
  if #found == 0 then
    core.raise("it needs a topic, a file or a url")
  elseif #found > 1 then
    core.raise("it takes a topic, a file or a url, and only one of them")
  elseif follow.headers and not follow.url then
    core.raise("headers go with a url")
  elseif follow.poll and follow.topic then
    core.raise("poll is for a file or a url: a topic's messages come by themselves")
  end
  return found[1]
end

-- Only tells secrets apart, and gives none away.
local function checksum(text)
  local sum = 0
  for index = 1, #text do
    sum = (sum * 257 + text:byte(index)) % 16777213
  end
  return ("%06x"):format(sum)
end

local function locate_url(spec, follow)
  local scheme, host, path = follow.url:match("^(%a+://)([^/?#]*)([^?#]*)")
  local public = scheme .. host:match("[^@]*$") .. (path:find("@") and "" or path)
  spec.headers = {}
  for name, value in pairs(follow.headers or {}) do
    table.insert(spec.headers, name .. ": " .. value)
  end
  table.sort(spec.headers)
  spec.reader_key = follow.url .. "\n" .. table.concat(spec.headers, "\n")
  spec.description = "the URL " .. public
  spec.name = ("url %s %s"):format(public, checksum(follow.url))
end

local function read_one(follow, around, folder)
  if type(follow) ~= "table" then
    core.raise("it must be " .. SHAPE)
  end
  place.each(keys.sorted(follow), function(key)
    keys.check(key, CHECKS, "a value in a source needs a key, as in " .. SHAPE)
    place.at(key, CHECKS[key], follow[key])
  end)
  local kind = kind_of(follow)
  local location = (kind == "file" and not follow.file:find("^/") and folder or "") .. follow[kind]
  local stale = follow.stale == nil and around.stale or follow.stale
  local spec = {
    name = kind .. " " .. follow[kind],
    description = ("the %s %s"):format(kind, location),
    kind = kind,
    location = location,
    reader_key = location,
    field = follow.field,
    as = follow.as,
    hold = follow.hold ~= false,
    default = follow.default,
    poll = follow.poll or around.poll or DEFAULT_POLL[kind],
    stale = stale or math.huge,
  }
  if kind == "url" then
    locate_url(spec, follow)
  end
  local field = type(spec.field) == "table" and table.concat(spec.field, "\n") or spec.field
  spec.name = spec.name .. "\n" .. (field or "")
  return spec
end

---@param follow any
---@param around table what holds it, whose `stale` and `poll` are the defaults
---@param folder string that of the file of signs, with its slash
---@return signctl.SourceSpec[]
return function(follow, around, folder)
  if type(follow) ~= "table" or follow[1] == nil then
    return { read_one(follow, around, folder) }
  end
  keys.check_list(follow, "source")
  local specs = {}
  place.each(follow, function(source, index)
    specs[index] = place.under(index, read_one, source, around, folder)
  end)
  return specs
end
