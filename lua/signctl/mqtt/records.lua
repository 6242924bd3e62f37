-- What the service has heard on one sign's topics, as plain data that outlasts a restart.

local MOST_PAGES = 64 -- twice what a sign shows, to remember some that have gone
local NONE = {}
local FIRST_KINDS = { set = true, markup = true, request = true } -- all that older files hold

---A topic's KIND is "set", "markup", "request" or "page". Besides these fields, a record has:
---  KIND           the last payload of that kind that gave it lasting content
---  retained_KIND  the broker's copy, while that is known; false if it is too long
---The copy of `request` is in the set value's record, even if it is for a page.
---@class signctl.Record
---@field origin? string|false the KIND that the content came from
---@field is_retained? boolean the broker was seen to retain that content
---@field refused? string the KIND whose last payload was refused, unless content has come since
---@field is_overruled? boolean content came from elsewhere, and the broker has not been heard since
---@field [string] any

---The set value's record, which holds the rest.
---@class signctl.Heard: signctl.Record
---@field pages? table<string, signctl.Record> by name
---@field matches? table<string, signctl.Matches> by followed filter

local records = { MOST_PAGES = MOST_PAGES }

---@param heard signctl.Heard
---@return table<string, signctl.Record> pages by name
function records.pages(heard)
  return type(heard.pages) == "table" and heard.pages or NONE
end

---Makes what a state file gave fit for use.
---@param heard signctl.Heard
function records.mend(heard)
  local kind = next(heard)
  if FIRST_KINDS[kind] and not next(heard, kind) then
    heard.origin = kind -- an older file has none, which is plain if only one topic was heard
  end
  for name, record in pairs(records.pages(heard)) do
    if type(name) ~= "string" or type(record) ~= "table" then
      heard.pages[name] = nil
    end
  end
end

local function worth(record)
  if record.origin then
    return 3
  elseif record.refused then
    return 0
  end
  return (record.retained_page ~= nil or record.is_overruled) and 2 or 1
end

local function make_room(pages)
  local count, least = 0, nil
  for name, record in pairs(pages) do
    count = count + 1
    if not least or worth(record) < worth(pages[least]) then
      least = name
    end
  end
  if least and count >= MOST_PAGES then
    pages[least] = nil
  end
end

---A new page's record may take the place of the one that matters least.
---@param heard signctl.Heard
---@param page? string none for the set value
---@return signctl.Record
function records.record(heard, page)
  if not page then
    return heard
  elseif records.pages(heard) == NONE then
    heard.pages = {}
  end
  if not heard.pages[page] then
    make_room(heard.pages)
    heard.pages[page] = {}
  end
  return heard.pages[page]
end

---What `Bridge:overrule` does, for a service that has no bridge.
---@param heard signctl.Heard
---@param page? string none for the set value
function records.overrule(heard, page)
  records.mend(heard)
  local record = records.record(heard, page)
  record.origin = false
  record.is_retained = nil
  record.refused = nil
  record.is_overruled = true
end

return records
