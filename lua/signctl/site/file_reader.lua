-- Reads a followed file for the sources that share it. A file that has changed may be half written,
-- so it is watched until it stays the same.
local daemon = require "sign.daemon"
local encoding = require "signctl.encoding"
local files = require "signctl.files"
local payload = require "signctl.site.payload"
local runtime = require "sign.runtime"

local QUIET_TIME = 0.25 -- for which it must stay the same
local WATCH_INTERVAL = 0.05
local WATCH_TIME = 1 -- after which a file that never rests gives its best reading

---@class signctl.FileReading
---@field bytes? string
---@field modified? number
---@field message? string why there are no bytes
---@field code? sign.Code
---@field at number when it was first seen

---@class signctl.FileWatch
---@field ends_at number
---@field latest signctl.FileReading
---@field best? signctl.FileReading

---@class signctl.FileReader: signctl.Reader
---@field private read_at number
---@field private last? signctl.FileReading the last with bytes that the sources got
---@field private told? signctl.FileReading the last that they got
---@field private watch? signctl.FileWatch
local File = {}
File.__index = File

function File:renew()
  self.read_at = -math.huge
end

local function read_file(path, now)
  if daemon.is_plain_file(path) == false then -- to open a pipe would hold up every sign
    return { message = path .. " is not a plain file", code = "invalid", at = now }
  end
  local bytes, message, code = files.read_bytes(path, payload.SIZE_LIMIT)
  local is_plain, time = daemon.is_plain_file(path) -- afterwards, to count a write in between
  local modified = is_plain and tonumber(time) or nil
  return { bytes = bytes, modified = modified, message = message, code = code, at = now }
end

local function is_same(one, other)
  return one.bytes == other.bytes and one.modified == other.modified
end

local function age_of(reading)
  return reading.modified and math.max(0, runtime.wall_time() - reading.modified) or 0
end

-- A program that has died leaves its file behind, so a value is as old as its writing. Only at the
-- first reading does that rest on the wall clock.
local function tell(self, reading, now)
  self.watch = nil
  self.told = reading
  if not reading.bytes then
    for source in pairs(self.sources) do
      source:fail(reading.message, reading.code)
    end
    return
  elseif not self.last then
    reading.at = math.min(reading.at, now - age_of(reading))
  elseif is_same(reading, self.last) then
    reading.at = self.last.at
  end
  self.last = reading
  local text = encoding.decode(reading.bytes)
  for source in pairs(self.sources) do
    source:receive(text, reading.at)
  end
end

-- What has only grown was not whole. Of the other readings, the longest is likeliest to be.
local function note_change(watch, reading)
  local before, after = watch.latest.bytes or "", reading.bytes or ""
  local has_grown = #after > #before and after:sub(1, #before) == before
  if not has_grown and #before >= (watch.best and #watch.best.bytes or 1) then
    watch.best = watch.latest
  end
  watch.latest = reading
end

local function keep_watching(self, reading, now)
  local watch = self.watch
  if not is_same(reading, watch.latest) then
    note_change(watch, reading)
  end
  if now >= watch.latest.at + QUIET_TIME then
    tell(self, watch.latest, now)
  elseif now >= watch.ends_at and watch.best then
    tell(self, watch.best, now)
  elseif now >= watch.ends_at and not reading.bytes then
    tell(self, reading, now)
  end
end

local function is_fresh(reading)
  return math.abs(runtime.wall_time() - (reading.modified or 0)) < QUIET_TIME
end

local function start_watching(self, reading, now)
  self.watch = { latest = reading, ends_at = now + WATCH_TIME }
end

-- The file's own time may be coarse, or another machine's, so it only counts where a wait would
-- take the value off the sign. For the same reason the first reading counts at once.
local function read(self, now, is_urgent)
  local reading = read_file(self.location, now)
  self.read_at = now
  if self.watch then
    keep_watching(self, reading, now)
  elseif not self.told then
    tell(self, reading, now)
    if is_fresh(reading) then
      start_watching(self, reading, now)
    end
  elseif self.told.bytes == reading.bytes or is_urgent and not is_fresh(reading) then
    tell(self, reading, now)
  else
    start_watching(self, reading, now)
  end
end

-- Before its value is called stale it is read in time for a whole watch, and then once more.
local function next_reading(self, interval, stale_at)
  local due = self.read_at + (self.watch and WATCH_INTERVAL or interval)
  local early = stale_at - WATCH_TIME - QUIET_TIME
  if self.read_at < early then
    return math.min(due, early)
  elseif self.read_at < stale_at then
    return math.min(due, stale_at)
  end
  return due
end

function File:poll(now, interval, stale_at)
  stale_at = stale_at or math.huge
  if now >= next_reading(self, interval, stale_at) then
    read(self, now, now >= stale_at and self.read_at < stale_at)
  end
  return next_reading(self, interval, stale_at)
end

return File
