-- What the state file holds for one sign: a signctl.Snapshot, and `heard` for MQTT. Version 1 began
-- with `requests` and `heard`. All that was added since is optional, and older releases ignore it.
local is_time = require("signctl.state.timeline").is_time
local request = require "signctl.site.request"

local record = {}

local function holds_only(map, key_type, is_sound)
  if type(map) ~= "table" then
    return false
  end
  for key, value in pairs(map) do
    if type(key) ~= key_type or type(value) ~= "table" or not is_sound(value) then
      return false
    end
  end
  return true
end

local function is_request(saved)
  local has_times = is_time(saved.at or 0)
    and is_time(saved.paused_at or 0)
    and is_time(saved.paused_for or 0)
  return has_times and request.check(saved.request) and not request.is_action(saved.request)
end

local function is_payload(payload)
  return payload == nil
    or type(payload) == "table" and type(payload.text) == "string" and is_time(payload.at)
end

local function is_history(history)
  return is_payload(history.shown) and is_payload(history.good) and is_payload(history.latest)
end

local function is_function_value(saved)
  return is_time(saved.at)
end

local function is_page(page)
  return is_time(page.since or 0)
    and holds_only(page.followed or {}, "string", is_history)
    and holds_only(page.functions or {}, "string", is_function_value)
end

---@param saved any
---@return table? record a signctl.Snapshot with `heard`, or nil if it is damaged
function record.read(saved)
  local is_sound = type(saved) == "table"
    and type(saved.heard) == "table"
    and holds_only(saved.requests, "number", is_request)
    and holds_only(saved.pushed or {}, "number", is_request)
    and holds_only(saved.pages or {}, "string", is_page)
  if not is_sound then
    return nil
  end
  for _, page in ipairs(saved.pushed or {}) do
    table.insert(saved.requests, page)
  end
  return saved
end

local function keep_excerpts(history)
  for key, payload in pairs(history) do
    if type(payload) == "table" and payload.excerpt ~= nil then
      history[key] = payload.excerpt
          and { text = payload.excerpt, at = payload.at, is_excerpt = true }
        or nil
    end
  end
end

---@param snapshot signctl.Snapshot
---@param heard? table
---@return table? record nil if there is nothing to keep
function record.write(snapshot, heard)
  if not (snapshot.requests[1] or snapshot.pages or heard and next(heard)) then
    return nil
  end
  for _, page in pairs(snapshot.pages or {}) do
    for _, history in pairs(page.followed or {}) do
      keep_excerpts(history)
    end
  end
  local requests, pushed = {}, {}
  for _, saved in ipairs(snapshot.requests) do
    table.insert(saved.request.page and pushed or requests, saved)
  end
  return {
    requests = requests,
    pushed = pushed[1] and pushed,
    pages = snapshot.pages,
    heard = heard or {},
  }
end

return record
