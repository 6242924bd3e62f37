-- Collects M500 sections for one transmission. A mistake raises at once; the first content that
-- cannot be shown is kept, and comes back from send() or bytes().
local check = require "sign.check"
local core = require "sign.core"
local device = require "sign.device"
local times = require "sign.times"

local encode = core.families.m500 --[[@as sign.core.M500]]

---@class sign.M500Entry
---@field files integer|integer[]
---@field days? sign.Days
---@field from? string
---@field to? string

---@class sign.M500Packet
---@field file fun(self, slot: integer, value: sign.Content): sign.M500Packet
---@field set_clock fun(self, t?: sign.Moment): sign.M500Packet
---@field set_schedule fun(self, id: integer, entry: sign.M500Entry|false): sign.M500Packet
---@field set_playlist fun(self, id: integer, files: integer[]): sign.M500Packet
---@field set_alarm fun(self, count: integer|false, minutes?: integer): sign.M500Packet
---@field set_chime fun(self, on: boolean): sign.M500Packet
---@field set_on_time fun(self, time_of_day: string|false): sign.M500Packet
---@field set_off_time fun(self, time_of_day: string|false): sign.M500Packet
---@field set_image fun(self, id: integer, image: sign.Image): sign.M500Packet
---@field package board sign.M500
---@field package erase boolean
---@field package sections string[]
---@field package clocks integer[] the sections that hold the present time
---@field package failure? {message: string, code: sign.Code}
local Packet = {}
Packet.__index = Packet

local packet = { setters = {} } -- the methods that a device has too

local PACKET_OPTIONS = { erase = true }
local ENTRY_OPTIONS = { days = true, from = true, to = true, files = true }

---@param board sign.M500
---@param options? {erase: boolean}
---@return sign.M500Packet
function packet.new(board, options)
  device.check_open(board)
  core.check_options(options, PACKET_OPTIONS)
  local erase = false
  if options and options.erase ~= nil then
    erase = check.type(options.erase, "erase", "boolean")
  end
  return setmetatable({ board = board, erase = erase, sections = {}, clocks = {} }, Packet)
end

-- The encoder of each method's section, by the method's name.
local sections = {
  file = encode.file_section,
  set_playlist = encode.playlist_section,
  set_alarm = encode.alarm_section,
  set_chime = encode.chime_section,
  set_image = encode.image_section,
}

function sections.set_clock(board, moment, ...)
  return encode.clock_section(board, times.local_date(moment), ...)
end

function sections.set_schedule(board, id, entry)
  if entry == false then
    return encode.schedule_section(board, id, false)
  end
  core.check_options(check.type(entry, "the entry", "table"), ENTRY_OPTIONS)
  return encode.schedule_section(board, id, {
    days = times.days(entry.days),
    from = times.time_of_day(entry.from == nil and "0:00" or entry.from, "from"),
    to = times.time_of_day(entry.to == nil and "24:00" or entry.to, "to"),
    files = entry.files,
  })
end

local function power_time_section(board, on, time)
  if time == false then
    return encode.power_time_section(board, on, false)
  end
  return encode.power_time_section(board, on, times.time_of_day(time, "the time"))
end

function sections.set_on_time(board, time)
  return power_time_section(board, true, time)
end

function sections.set_off_time(board, time)
  return power_time_section(board, false, time)
end

local check_self = check.method_of(Packet, "packet")

for name, encode_section in pairs(sections) do
  Packet[name] = function(self, ...)
    local section, message, code = encode_section(check_self(self).board, ...)
    if section then
      table.insert(self.sections, section)
      if name == "set_clock" and ... == nil then
        table.insert(self.clocks, #self.sections)
      end
    elseif not self.failure then
      self.failure = { message = message, code = code }
    end
    return self
  end
  if name:find("^set_") then
    packet.setters[name] = Packet[name]
  end
end

---@return string? bytes
---@return string? message
---@return sign.Code? code
function Packet:bytes()
  device.check_open(check_self(self).board)
  if self.failure then
    return nil, self.failure.message, self.failure.code
  end
  for _, index in ipairs(self.clocks) do
    self.sections[index] = sections.set_clock(self.board) or self.sections[index]
  end
  return encode.packet(self.board, self.sections, self.erase)
end

---@return true? sent
---@return string? message
---@return sign.Code? code
function Packet:send()
  return device.deliver_fresh(check_self(self).board, function()
    return self:bytes()
  end)
end

return packet
