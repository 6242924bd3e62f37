-- Carries moments on the clock of `runtime.now` across a restart. A stored moment is a wall-clock
-- time, but only its distance from the save counts. So what matters is how long ago the save was.
-- Within one boot the uptime says that exactly. After a reboot only the wall clock can, and that
-- may be slow until it is first set: the moments that were restored are corrected then.
local daemon = require "sign.daemon"
local runtime = require "sign.runtime"

local TOLERANCE = 0.5 -- a smaller change of the wall clock is not taken for a setting

---The clocks at a save.
---@class signctl.Stamp
---@field time number by the wall clock
---@field uptime number
---@field boot? string the kernel's id of the boot
---@field host string
---@field guess? signctl.Guess

---That the time across a reboot was taken from a wall clock which has not been set since.
---@class signctl.Guess
---@field uptime number when it was made
---@field margin number how far the wall clock was past the earliest that it could truly be

---Every moment earlier than `before` was in truth `seconds` earlier still.
---@class signctl.Correction
---@field before number
---@field seconds number

---@class signctl.Timeline
---@field private offset number from `runtime.now` to the wall clock
---@field private boot_time number by the wall clock
---@field private saved_time number the last save, by the wall clock of then
---@field private saved_at number the same on the clock of `runtime.now`
---@field private guess? signctl.Guess
local Timeline = {}
Timeline.__index = Timeline

local function read_boot_id()
  local file = io.open("/proc/sys/kernel/random/boot_id")
  if not file then
    return nil
  end
  local id = file:read("*l")
  file:close()
  return id
end

local BOOT = read_boot_id()

---@param value any
---@return boolean is_time whether `restore` takes it
function Timeline.is_time(value)
  return type(value) == "number" and math.abs(value) < 1e12
end

local function has_times(value, one, other)
  return type(value) == "table" and Timeline.is_time(value[one]) and Timeline.is_time(value[other])
end

local function round(seconds)
  return math.floor(seconds * 1000 + 0.5) / 1000
end

-- Returns the seconds since the save.
local function resume(self, stamp)
  local uptime = daemon.uptime()
  if BOOT and stamp.boot == BOOT and stamp.uptime <= uptime then
    self.boot_time = stamp.time - stamp.uptime -- so that a setting since the save is noticed
    self.guess = has_times(stamp.guess, "uptime", "margin") and stamp.guess or nil
    return uptime - stamp.uptime
  end
  local has_rebooted = BOOT and stamp.boot and stamp.boot ~= BOOT
  local least = has_rebooted and stamp.host == daemon.host_name() and uptime or 0
  local margin = runtime.wall_time() - stamp.time - least
  self.guess = { uptime = round(uptime), margin = round(margin) }
  return least + math.max(0, margin)
end

---@param stamp any that of the last save; without a sound one, the wall clock is believed
---@return signctl.Timeline
function Timeline.new(stamp)
  local now, time = runtime.now(), runtime.wall_time()
  local self =
    { offset = time - now, boot_time = time - daemon.uptime(), saved_time = time, saved_at = now }
  if has_times(stamp, "time", "uptime") then
    self.saved_time = stamp.time
    self.saved_at = now - resume(self, stamp)
  end
  return setmetatable(self, Timeline)
end

---@param moment number on the clock of `runtime.now`
---@return number time to be saved with a `stamp`; it changes only when `check` finds a jump
function Timeline:store(moment)
  return round(moment + self.offset)
end

---@param time number from the last save
---@return number moment on the clock of `runtime.now`
function Timeline:restore(time)
  return self.saved_at + (time - self.saved_time)
end

---@return signctl.Stamp
function Timeline:stamp()
  return {
    time = self:store(runtime.now()),
    uptime = round(daemon.uptime()),
    boot = BOOT,
    host = daemon.host_name(),
    guess = self.guess,
  }
end

local function settle_guess(self, step)
  local guess = self.guess
  self.guess = nil
  local seconds = math.max(0, guess.margin + step) - math.max(0, guess.margin)
  self.saved_at = self.saved_at - seconds
  return { before = runtime.now() - (daemon.uptime() - guess.uptime), seconds = seconds }
end

---Looks whether the wall clock has been set, or the machine has slept.
---@return boolean has_jumped so what was stored is out of date
---@return signctl.Correction? correction
function Timeline:check()
  local now, time, uptime = runtime.now(), runtime.wall_time(), daemon.uptime()
  local step = time - uptime - self.boot_time
  local was_set = math.abs(step) > TOLERANCE
  if not was_set and math.abs(time - now - self.offset) <= TOLERANCE then
    return false
  elseif runtime.now() - now > TOLERANCE / 10 then
    return self:check() -- the process was held up between the readings
  end
  self.offset = time - now
  self.boot_time = time - uptime
  if was_set and self.guess then
    return true, settle_guess(self, step)
  end
  return true
end

return Timeline
