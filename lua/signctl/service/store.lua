-- The state file: what was set, and the countdowns that are running, across a restart.
local daemon = require "sign.daemon"
local files = require "signctl.files"
local json = require "signctl.site.json"
local log = require "signctl.service.log"
local request = require "signctl.site.request"
local runtime = require "sign.runtime"

local VERSION = 1
local SIZE_LIMIT = 256 * 1024 * 1024
local SETTLING, SPACING = 0.2, 30 -- a change waits for its fellows, and an SD card is spared

---@class signctl.Store
---@field due number when `save` should be called
---@field private path string
---@field private saved table<string, table> by sign, as it was found at the start
---@field private written? string
---@field private written_at number
---@field private trouble sign.Trouble
local Store = {}
Store.__index = Store

local function is_sound(record)
  if
    type(record) ~= "table"
    or type(record.requests) ~= "table"
    or type(record.heard) ~= "table"
  then
    return false
  end
  for _, kept in pairs(record.requests) do
    if
      type(kept) ~= "table"
      or type(kept.at or 0) ~= "number"
      or not request.check(kept.request)
    then
      return false
    end
  end
  return true
end

local function parse(text)
  local state, problem = json.decode(text)
  if type(state) ~= "table" or type(state.version) ~= "number" then
    return nil, problem or "it has no version"
  elseif state.version ~= VERSION then
    return nil, ("its version is %s, and this service reads %d"):format(state.version, VERSION)
  end
  for name, record in pairs(type(state.signs) == "table" and state.signs or { signs = false }) do
    if not is_sound(record) then
      return nil, ("its entry for %s is damaged"):format(name)
    end
  end
  return state.signs
end

---Reads the file, if there is one. A damaged one is set aside.
---@param path string
---@return signctl.Store? store
---@return string? message
---@return sign.Code? code
function Store.open(path)
  local self = { path = path, saved = {}, due = math.huge, written_at = -math.huge }
  self.trouble = log.trouble(path, "the state is saved again")
  local is_plain = daemon.is_plain_file(path)
  if is_plain == nil then
    self.due = 0 -- so that a folder which cannot be written is reported now
    return setmetatable(self, Store)
  elseif not is_plain then
    return nil, path .. " is not a plain file", "invalid"
  end
  local text, message, code = files.read_bytes(path, SIZE_LIMIT)
  if not text then
    return nil, message, code
  end
  local saved, problem = parse(text)
  if not saved then
    local moved, cause = os.rename(path, path .. ".damaged")
    local fate = moved and "it is now " .. path .. ".damaged" or "it cannot be moved: " .. cause
    log.say(("cannot use the state in %s: %s; %s"):format(path, problem, fate))
  end
  self.saved = saved or {}
  return setmetatable(self, Store)
end

---@param display signctl.Display
function Store:restore(display)
  local name = display.entry.name
  local record = self.saved[name] or { requests = {}, heard = {} }
  display.heard, self.saved[name] = record.heard, nil
  for _, kept in ipairs(record.requests) do
    local age = kept.at and math.max(0, runtime.wall_time() - kept.at) or 0
    display:ask(kept.request, runtime.now() - age)
  end
end

---Notes that there may be something new to save.
function Store:touch()
  self.due = math.min(self.due, math.max(runtime.now() + SETTLING, self.written_at + SPACING))
end

local function record_of(display)
  local requests, now = {}, runtime.now()
  for _, wish in ipairs(display.wishes) do
    local asked = wish.asked or {}
    local is_timer = asked.countdown or asked.countup
    if wish.layer == "set" or is_timer and wish.since + wish.seconds > now then
      local at = is_timer and math.floor(runtime.wall_time() - (now - wish.since) + 0.5)
      requests[#requests + 1] = { request = asked, at = at }
    end
  end
  return (requests[1] or next(display.heard)) and { requests = requests, heard = display.heard }
end

---@param displays table<string, signctl.Display>
function Store:save(displays)
  local signs = {}
  for name, display in pairs(displays) do
    signs[name] = record_of(display)
  end
  local text = json.encode { version = VERSION, signs = signs } .. "\n"
  self.due = math.huge
  if text == self.written then
    return
  end
  local saved, problem = daemon.replace_file(self.path, text, self.path:match("^.*/") or ".")
  if next(signs) or self.written or not saved then -- an empty first file delays no other
    self.written_at = runtime.now()
  end
  if saved then
    self.written = text
    self.trouble:clear()
  else
    self.trouble:report("cannot save the state: " .. problem, "io")
    self:touch()
  end
end

return Store
