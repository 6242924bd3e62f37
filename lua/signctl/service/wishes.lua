-- All that one sign has been asked to show, above its schedule. Each wish becomes an alert of the
-- runner, but only when that is about to look, so a flood of values leaves nothing behind.
local request = require "signctl.site.request"
local runtime = require "sign.runtime"

local MOST_ALERTS = 16
local BELOW_ALERTS = -request.MOST_PRIORITY
local PRIORITIES =
  { set = BELOW_ALERTS - 1, source = BELOW_ALERTS - 2, fallback = BELOW_ALERTS - 3 }

---@alias signctl.Layer "alert"|"set"|"source"|"fallback"

---@class signctl.Wish
---@field layer signctl.Layer
---@field value sign.Value
---@field since number on the clock of `runtime.now`
---@field seconds? number how long it lasts from then
---@field priority? number of an alert
---@field asked? signctl.Request what it came from, unless that is the file or the source
---@field warning? string
---@field package alert? sign.Alert

---@class signctl.Wishes: {[integer]: signctl.Wish} oldest first
local Wishes = {}
Wishes.__index = Wishes

---@return signctl.Wishes
function Wishes.new()
  return setmetatable({}, Wishes)
end

local function priority_of(wish)
  return PRIORITIES[wish.layer] or wish.priority or 0
end

---@param wish signctl.Wish
---@return number
function Wishes.end_of(wish)
  return wish.since + (wish.seconds or math.huge)
end

local function remove(self, index)
  local alert = table.remove(self, index).alert
  return alert and alert:cancel()
end

---@param layer signctl.Layer
---@return signctl.Wish? wish the first of that layer
---@return integer? index
function Wishes:find(layer)
  for index, wish in ipairs(self) do
    if wish.layer == layer then
      return wish, index
    end
  end
end

---@param layer signctl.Layer
function Wishes:drop(layer)
  local _, index = self:find(layer)
  return index and remove(self, index)
end

-- The one that would be shown last goes, if there are too many.
local function trim_alerts(self)
  local count, least, now = 0, nil, runtime.now()
  for index = #self, 1, -1 do
    if self[index].layer == "alert" and Wishes.end_of(self[index]) <= now then
      remove(self, index)
    end
  end
  for index, wish in ipairs(self) do
    if wish.layer == "alert" then
      count = count + 1
      least = least and priority_of(self[least]) <= priority_of(wish) and least or index
    end
  end
  return count > MOST_ALERTS and remove(self, least)
end

---@param wish signctl.Wish it replaces the last of its layer, unless it is an alert
function Wishes:add(wish)
  if wish.layer ~= "alert" then
    self:drop(wish.layer)
  end
  self[#self + 1] = wish
  return wish.layer == "alert" and trim_alerts(self)
end

---@return signctl.Wish? wish the one that is to be shown now
function Wishes:top()
  local top, now = nil, runtime.now()
  for _, wish in ipairs(self) do
    if Wishes.end_of(wish) > now and (not top or priority_of(wish) >= priority_of(top)) then
      top = wish
    end
  end
  return top
end

---@param runner sign.Runner
function Wishes:hand_to(runner)
  for _, wish in ipairs(self) do
    if not wish.alert then
      local options = { seconds = wish.seconds, priority = priority_of(wish) }
      wish.alert = runner:alert(wish.value, options)
      if wish.alert then
        wish.alert.age = runtime.now() - wish.since
      end
    end
  end
end

return Wishes
