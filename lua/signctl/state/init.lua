-- Keeps what a site's signs have been told in the state file, and gives it back after a restart.
local record = require "signctl.state.record"
local runtime = require "sign.runtime"
local Store = require "signctl.state.store"

local FOLLOWED_SPACING = 3600 -- a source may speak every second, and an SD card wears

---@class signctl.State
---@field private store signctl.Store
---@field private followed_due number when followed values that have changed are to be saved
local State = {}
State.__index = State

---@param path string
---@return signctl.State? state
---@return string? message
---@return sign.Code? code
function State.open(path)
  local store, message, code = Store.open(path, { version = 1, read = record.read })
  if not store then
    return nil, message, code
  end
  local state = setmetatable({ store = store, followed_due = math.huge }, State)
  return state
end

---Gives each sign its record, the first time.
---@param site signctl.Site
---@param heard table<string, table> gets what MQTT has kept, by sign
function State:restore(site, heard)
  local function to_moment(time)
    return self.store.timeline:restore(time)
  end
  for name in pairs(site.entries) do
    local saved = self.store:take(name)
    if saved then
      heard[name] = saved.heard
      site:restore(name, saved, to_moment)
    end
  end
end

---Notes that there is something new to save.
---@param is_urgent boolean
---@return boolean is_sooner whether `update` is due sooner for that
function State:touch(is_urgent)
  if is_urgent then
    return self.store:touch()
  elseif self.followed_due < math.huge then
    return false
  end
  self.followed_due = runtime.now() + FOLLOWED_SPACING
  return true
end

---@return sign.Problem? problem while the file cannot be written
function State:problem()
  return self.store.errors.latest
end

local function collect(self, site, heard)
  local records, expires_at = {}, math.huge
  local function to_time(moment)
    return self.store.timeline:store(moment)
  end
  for name in pairs(site.entries) do
    local saved, ends_at = site:snapshot(name, to_time)
    records[name] = record.write(saved, heard[name])
    expires_at = math.min(expires_at, ends_at)
  end
  self.followed_due = math.huge
  return records, expires_at
end

local function unchanged(moment)
  return moment
end

-- After a reboot, the time that the service was away is known only once the clock has been set.
local function follow_clock(self, site)
  local correction = self.store:check_clock()
  if not correction or correction.seconds == 0 then
    return
  end
  local function correct(moment)
    return moment < correction.before and moment - correction.seconds or moment
  end
  for name in pairs(site.entries) do
    site:restore(name, site:snapshot(name, correct), unchanged)
  end
end

---Saves, if that is due.
---@param site signctl.Site
---@param heard table<string, table>
---@return number due when to call it again
function State:update(site, heard)
  follow_clock(self, site)
  if runtime.now() >= self.followed_due then
    self.followed_due = math.huge
    self.store:touch()
  end
  if runtime.now() >= self.store:due() then
    self.store:save(collect(self, site, heard))
  end
  return math.min(self.store:due(), self.followed_due)
end

---@param site signctl.Site
---@param heard table<string, table>
---@return boolean is_saved
function State:close(site, heard)
  follow_clock(self, site)
  return self.store:close((collect(self, site, heard)))
end

return State
