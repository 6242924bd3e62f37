-- One sign's device and runner, and what they last achieved.
local devices = require "sign.device"
local intercept = require "signctl.intercept"
local log = require "signctl.service.log"
local plan = require "sign.schedule.plan"
local request = require "signctl.site.request"
local runtime = require "sign.runtime"
local sign = require "sign"

local BLANK = sign.schedule()

---@class signctl.Outlet
---@field runner sign.Runner
---@field text? string what was last delivered
---@field delivered_at? integer as from os.time()
---@field ready_at number until then the link would only wait, with a value that is growing old
---@field is_retired? boolean it sends nothing more
---@field private entry signctl.Entry
---@field private device sign.Device
---@field private strict sign.Device it replaces no character
---@field private mirror? sign.Simulator
local Outlet = {}
Outlet.__index = Outlet

local function note_delivery(self, bytes)
  local previous = self.text
  self.mirror = self.mirror or self.entry:new_simulator()
  self.mirror:feed(bytes)
  self.text, self.delivered_at = self.mirror:text(), math.floor(runtime.wall_time())
  self.ready_at = runtime.now() + self.device.settings.gap_after_ack
  if self.entry.is_simulated and self.text ~= previous then
    log.say(
      self.entry.name
        .. (self.text == "" and " is blank" or " shows " .. self.text:gsub("\n", " / "))
    )
  end
end

local function new_runner(self)
  local watched = intercept(self.device, function(command)
    if self.is_retired then
      return true
    end
    local sent, message, code = devices.transmit(self.device, command)
    if sent then
      note_delivery(self, command.bytes)
    end
    return sent, message, code
  end)
  watched.label = self.entry.name
  return BLANK:on(watched, self.entry.runner_options)
end

---@param entry signctl.Entry
---@return signctl.Outlet
function Outlet.new(entry)
  local self = { entry = entry, device = entry.device, strict = entry.device, ready_at = 0 }
  if entry.options.replace then
    self.strict = entry:new_device { replace = false }
  elseif entry.device.family.options.replace then
    self.device = entry:new_device { replace = "" }
  end
  self.runner = new_runner(self)
  self.runner.planner.schedule = entry.schedule
  return setmetatable(self, Outlet)
end

local function is_same(one, other, seen)
  if one == other or type(one) ~= "table" or type(other) ~= "table" or seen[one] then
    return one == other or seen[one] == other and other ~= nil
  end
  seen[one] = other
  for _, side in ipairs { one, other } do
    for key in pairs(side) do
      if not is_same(one[key], other[key], seen) then
        return false
      end
    end
  end
  return true
end

---Takes the schedule of a file that was read again. The runner then sends only what differs.
---@param entry signctl.Entry
---@return boolean taken false if the sign or the runner's options are others now
function Outlet:take(entry)
  for _, key in ipairs { "family", "options", "runner_options" } do
    if not is_same(self.entry[key], entry[key], {}) then
      return false
    end
  end
  self.entry, self.runner.planner.schedule = entry, entry.schedule
  return true
end

---@param value any
---@return true? showable
---@return string? message why not; or, if it is, which character it lacks
---@return sign.Code? code
function Outlet:try(value)
  local showable, message, code = request.as_data(plan.try_all, self.strict, value)
  if showable or self.strict == self.device then
    return showable, message, code
  end
  local warning = message
  showable, message, code = request.as_data(plan.try_all, self.device, value)
  return showable, message or warning, code
end

---@return {message: string, code: sign.Code}? failure while the port or the sign fails
function Outlet:failure()
  return self.runner.sender.trouble.latest
end

function Outlet:close()
  self.device:close()
end

return Outlet
