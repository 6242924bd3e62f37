-- What the state file holds for a sign: its set value, its timers, and what the broker last said.
local core = require "sign.core"
local request = require "signctl.site.request"
local runtime = require "sign.runtime"
local Store = require "signctl.service.store"
local Timeline = require "signctl.service.timeline"

local records = {}

local function is_sound(kept)
  return type(kept) == "table" and Timeline.is_time(kept.at or 0) and request.check(kept.request)
end

local function read(record)
  if
    type(record) ~= "table"
    or type(record.requests) ~= "table"
    or type(record.heard) ~= "table"
  then
    return nil
  end
  for index, kept in pairs(record.requests) do
    if type(index) ~= "number" or not is_sound(kept) then
      return nil
    end
  end
  return record
end

---@param path string
---@return signctl.Store? store
---@return string? message
---@return sign.Code? code
function records.open(path)
  return Store.open(path, { version = 1, read = read })
end

---@param store signctl.Store
---@param display signctl.Display
function records.restore(store, display)
  local record, now = store:take(display.entry.name), runtime.now()
  if not record then
    return
  end
  display.heard = record.heard
  for _, kept in ipairs(record.requests) do
    display:ask(kept.request, kept.at and math.min(store.timeline:restore(kept.at), now))
  end
end

local function is_timer(wish)
  return wish.asked and (wish.asked.countdown or wish.asked.countup)
end

-- When a timer's countdown or its alert next ends, if that is still to come.
local function next_end(wish, now)
  local length = wish.asked.countdown or math.huge
  local soonest = math.huge
  for _, seconds in ipairs { tonumber(length) or core.duration(length), wish.seconds } do
    if wish.since + seconds > now then
      soonest = math.min(soonest, wish.since + seconds)
    end
  end
  return soonest
end

---@param store signctl.Store
---@param displays table<string, signctl.Display>
---@return table<string, table> records by sign
---@return number expires_at
function records.collect(store, displays)
  local all, expires_at, now = {}, math.huge, runtime.now()
  for name, display in pairs(displays) do
    local requests = {}
    for _, wish in ipairs(display.wishes) do
      if is_timer(wish) and wish.since + (wish.seconds or math.huge) > now then
        table.insert(requests, { request = wish.asked, at = store.timeline:store(wish.since) })
        expires_at = math.min(expires_at, next_end(wish, now))
      elseif wish.layer == "set" then
        table.insert(requests, { request = wish.asked })
      end
    end
    if requests[1] or next(display.heard) then
      all[name] = { requests = requests, heard = display.heard }
    end
  end
  return all, expires_at
end

---Asks again for the timers that were restored, from their true starts.
---@param displays table<string, signctl.Display>
---@param correction signctl.Correction
function records.correct(displays, correction)
  for _, display in pairs(displays) do
    local restored = {}
    for _, wish in ipairs(display.wishes) do
      if is_timer(wish) and wish.since < correction.before then
        table.insert(restored, wish)
      end
    end
    for _, wish in ipairs(restored) do
      wish.seconds = 0 -- so that its successor takes its place
      display:ask(wish.asked, wish.since - correction.seconds)
    end
  end
end

return records
