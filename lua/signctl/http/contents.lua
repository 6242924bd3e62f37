-- What the service has for one sign, now and in the coming week, as the page lists it.
local core = require "sign.core"
local request = require "signctl.site.request"
local to_markup = require "signctl.http.to_markup"
local week = require "signctl.week"

local contents = {}

-- What someone would type in the editor to get this value.
local function draft_of(entry, value)
  if entry.takes_markup then
    return to_markup(value)
  elseif type(value) == "number" then
    return core.numeral(value)
  end
  return type(value) == "string" and value or nil
end

local function describe_request(entry, held)
  local asked = held.request
  return {
    kind = asked.page and "page" or asked.seconds and "alert" or "set",
    page = asked.page,
    draft = draft_of(entry, (request.value(asked, entry))),
    ends_at = held.ends_at and math.floor(held.ends_at + 0.5),
  }
end

---An empty list is left out, since cjson would write it as an object.
---@param site signctl.Site
---@param entry signctl.Entry
---@return {draft: string?, requests: table[]?, own_pages: integer, is_online: boolean?}
function contents.now(site, entry)
  local inspection = site:inspect(entry.name)
  local _, is_online = site:status(entry.name)
  local requests = {}
  for index, held in ipairs(inspection.requests) do
    requests[index] = describe_request(entry, held)
  end
  return {
    draft = draft_of(entry, inspection.value),
    requests = requests[1] and requests,
    own_pages = #(entry.pages or {}),
    is_online = is_online,
  }
end

local function describe_change(change)
  local texts = {}
  for index, page in ipairs(change.pages) do
    texts[index] = page.text
  end
  return {
    day = os.date("%Y-%m-%d", change.time),
    time = os.date("%H:%M", change.time),
    texts = texts[1] and texts,
  }
end

---Times are in the service's zone, as the schedule's are, whatever the browser's is.
---@param entry signctl.Entry
---@param from integer
---@return {changes: {day: string, time: string, texts: string[]?}[], is_cut: boolean}
function contents.week(entry, from)
  local changes, cut_at = week.of_sign(entry, from)
  local described = {}
  for index, change in ipairs(changes) do
    described[index] = describe_change(change)
  end
  return { changes = described, is_cut = cut_at ~= nil }
end

return contents
