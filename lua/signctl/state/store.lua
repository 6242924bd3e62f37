-- The state file: a record for each sign, across a restart. What a record holds is not its concern.
local daemon = require "sign.daemon"
local files = require "signctl.files"
local json = require "signctl.json"
local ErrorLog = require "sign.schedule.error_log"
local log = require "signctl.log"
local runtime = require "sign.runtime"
local Timeline = require "signctl.state.timeline"

local SIZE_LIMIT = 256 * 1024 * 1024
local DEBOUNCE = 0.2
local SPACING = 30 -- between writes, to spare an SD card
local IN_USE = "another service is using it; give each its own --state"

---@class signctl.StateFormat
---@field version integer the one that is written; every earlier one is read too
---@field read fun(record: any, version: integer): table? in today's form, or nil if it is damaged

---@class signctl.Store
---@field timeline signctl.Timeline for the moments in records
---@field errors sign.ErrorLog
---@field private path string
---@field private format signctl.StateFormat
---@field private lock? integer|false
---@field private found table<string, table> the records at the start, by sign
---@field private written? string the records that were last written
---@field private written_at number
---@field private changed_at number of the first change since the last save
---@field private expires_at number when something that was saved comes to its end
local Store = {}
Store.__index = Store

local function replace_file(path, text)
  return daemon.replace_file(path, text, path:match("^.*/") or ".")
end

-- Returns the file's text, or false if there is no file.
local function read_file(path)
  local is_plain = daemon.is_plain_file(path)
  if is_plain == nil then
    return false
  elseif not is_plain then
    return nil, path .. " is not a plain file", "invalid"
  end
  return files.read_bytes(path, SIZE_LIMIT)
end

local function parse(text)
  local state, problem = json.decode(text)
  local version = type(state) == "table" and state.version
  if type(version) ~= "number" or version < 1 or version % 1 ~= 0 then
    return nil, problem or "it has no version"
  end
  return state
end

-- Returns why the file must be left alone, if it must.
local function refuse_newer(self, state)
  if state and state.version > self.format.version then
    local text = "a newer release wrote it (its version is %s, and this one reads up to %d); "
      .. "upgrade signctl, or move the file away"
    return text:format(state.version, self.format.version)
  end
end

local function set_aside(self, problem)
  local moved, cause = os.rename(self.path, self.path .. ".damaged")
  local fate = moved and "it is now " .. self.path .. ".damaged" or "it cannot be moved: " .. cause
  log.say(("cannot use the state in %s: %s; %s"):format(self.path, problem, fate))
end

local function read_records(self, state, text)
  local damaged = {}
  for name, record in pairs(state.signs) do
    self.found[name] = type(name) == "string" and self.format.read(record, state.version) or nil
    if not self.found[name] then
      table.insert(damaged, tostring(name))
    end
  end
  if not damaged[1] then
    return
  end
  table.sort(damaged)
  local copied, cause = replace_file(self.path .. ".damaged", text)
  local fate = copied and "a copy is in " .. self.path .. ".damaged" or "no copy: " .. cause
  for _, name in ipairs(damaged) do
    log.say(("cannot use the state in %s for %s: it is damaged; %s"):format(self.path, name, fate))
  end
end

local function load(self)
  local text, message, code = read_file(self.path)
  if not text then
    self.timeline = Timeline.new()
    return text == false, message, code
  end
  local state, problem = parse(text)
  local refusal = refuse_newer(self, state)
  if refusal then
    return nil, ("cannot use the state in %s: %s"):format(self.path, refusal), "unsupported"
  elseif state and type(state.signs) == "table" then
    read_records(self, state, text)
  else
    set_aside(self, problem or "it has no signs")
  end
  self.timeline = Timeline.new(state and state.clock)
  return true
end

local function unlock(self)
  if self.lock then
    os.remove(self.path .. ".lock")
  end
end

---Locks the file and reads it, if there is one. A lock that cannot be made is tried at each save.
---@param path string
---@param format signctl.StateFormat
---@return signctl.Store? store
---@return string? message
---@return sign.Code? code
function Store.open(path, format)
  local self = setmetatable({
    path = path,
    format = format,
    found = {},
    written_at = -math.huge,
    changed_at = -math.huge, -- so that a folder which cannot be written is reported now
    expires_at = math.huge,
    errors = ErrorLog.new(path, "the state is saved again"),
  }, Store)
  self.lock = daemon.lock_file(path .. ".lock")
  if self.lock == false then
    return nil, ("cannot use the state in %s: %s"):format(path, IN_USE), "io"
  end
  local loaded, message, code = load(self)
  if not loaded then
    unlock(self)
    return nil, message, code
  end
  return self
end

---@param name string
---@return table? record the sign's, as it was found at the start; it is handed out once
function Store:take(name)
  local record = self.found[name]
  self.found[name] = nil
  return record
end

---Notes that there may be something new to save.
---@return boolean is_first since the last save, so `due` may be sooner now
function Store:touch()
  local is_first = self.changed_at == math.huge
  if is_first then
    self.changed_at = runtime.now()
  end
  return is_first
end

---@return number moment when `save` should be called
function Store:due()
  return math.max(math.min(self.changed_at + DEBOUNCE, self.expires_at), self.written_at + SPACING)
end

---To be called after the records are taken, after each wait, and before `close`.
---@return signctl.Correction? correction for the moments that were restored
function Store:check_clock()
  local has_jumped, correction = self.timeline:check()
  if has_jumped then
    self:touch()
  end
  return correction
end

-- A folder may be mounted late, or wiped, and then hold another service's file.
local function claim(self)
  local lock, problem = daemon.lock_file(self.path .. ".lock", self.lock)
  self.lock = lock or nil
  if not lock then
    return nil, problem or IN_USE
  elseif self.written then
    return true
  end
  local refusal = refuse_newer(self, (parse(read_file(self.path) or "")))
  return not refusal, refusal
end

local function write(self, signs)
  local is_ours, problem = claim(self)
  if not is_ours then
    return nil, problem
  end
  local clock = json.encode(self.timeline:stamp())
  local text = ('{"version":%d,"clock":%s,"signs":'):format(self.format.version, clock)
  return replace_file(self.path, text .. signs .. "}\n")
end

---Writes the records, unless the file has them already. A moment that was past at a write is past
---after any restart, whatever the wall clock says. So there is a write at `expires_at` too.
---@param records table<string, table> by sign
---@param expires_at? number the next moment at which something in them ends
---@return boolean is_saved
function Store:save(records, expires_at)
  local signs, now = json.encode(records), runtime.now()
  local is_current = signs == self.written and now < self.expires_at
  self.changed_at = math.huge
  self.expires_at = expires_at or math.huge
  if is_current then
    return true
  end
  local saved, problem = write(self, signs)
  if next(records) or self.written or not saved then -- an empty first file delays no other
    self.written_at = runtime.now()
  end
  if not saved then
    self.written = nil
    self.errors:report(self.path .. ": cannot save the state: " .. problem, "io")
    self:touch()
    return false
  end
  self.written = signs
  self.errors:clear()
  return true
end

---Saves for the last time, so that the file says when the service stopped, and gives it up.
---@param records table<string, table> by sign
---@return boolean is_saved
function Store:close(records)
  if next(records) then
    self.expires_at = -math.huge
  end
  local is_saved = self:save(records)
  unlock(self)
  return is_saved
end

return Store
