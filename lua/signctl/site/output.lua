-- One sign's device: what it can show, and what has been delivered to it.
local core = require "sign.core"
local evaluate = require "sign.schedule.evaluate"
local log = require "signctl.log"
local plan = require "sign.schedule.plan"
local request = require "signctl.site.request"
local runner_options = require "sign.schedule.options"
local runtime = require "sign.runtime"

---@class signctl.Checked
---@field plan? sign.Plan if those bytes will always do
---@field warning? string about a character that the sign lacks

---@class signctl.Output
---@field entry signctl.Entry
---@field device sign.Device
---@field text string what was last delivered
---@field delivered_at? integer as from os.time()
---@field changed_at? integer when that text came first
---@field private strict sign.Device it replaces no character
---@field private mirror? sign.Simulator it is fed all that is delivered
local Output = {}
Output.__index = Output

---@param entry signctl.Entry
---@param earlier? signctl.Output the one that it replaces
---@return signctl.Output
function Output.new(entry, earlier)
  local self = setmetatable({
    entry = entry,
    device = entry.device,
    strict = entry.device,
    text = earlier and earlier.text or "",
    delivered_at = earlier and earlier.delivered_at,
    changed_at = earlier and earlier.changed_at,
  }, Output)
  if entry.options.replace then
    self.strict = entry:new_device { replace = false }
  elseif entry.device.family.options.replace then
    self.device = entry:new_device { replace = "" }
  end
  return self
end

---@param entry signctl.Entry from a file that was read again
---@return boolean taken false if it describes another sign, or another way to drive it
function Output:take(entry)
  if not self.entry:has_same_output(entry) then
    return false
  end
  self.entry = entry
  return true
end

local function mirror_of(self)
  self.mirror = self.mirror or self.entry:new_simulator()
  return self.mirror
end

local function note_delivery(self, bytes, is_content)
  mirror_of(self):feed(bytes)
  if not is_content then
    return
  end
  local text = self.mirror:text()
  local is_new = text ~= self.text or not self.delivered_at
  if is_new and self.entry.is_simulated then
    log.say(self.entry.name .. (text == "" and " is blank" or " shows " .. text:gsub("\n", " / ")))
  end
  self.text = text
  self.delivered_at = math.floor(runtime.wall_time())
  if is_new then
    self.changed_at = self.delivered_at
  end
end

---@return sign.RunnerSettings
function Output:runner_settings()
  local settings = runner_options(self.device, self.entry.runner_options)
  settings.label = self.entry.name
  function settings.on_sent(bytes, is_content)
    note_delivery(self, bytes, is_content)
  end
  function settings.check(value)
    return self:check(value)
  end
  return settings
end

local function simulate(self, bytes)
  local simulator = self.entry:new_simulator()
  simulator:feed(bytes)
  return simulator
end

---@param made sign.Plan
---@return string? text what it would show, unless that depends on the time
function Output:text_of(made)
  return made.bytes and simulate(self, made.bytes):text()
end

local function has_foreign_text(value)
  for _, part in ipairs(getmetatable(value) == core.Message and value or { value }) do
    if type(part) == "string" and part:gsub("\194\160", ""):find("[\128-\255]") then
      return true
    end
  end
  return false
end

local function shows_nothing(self, value)
  if not has_foreign_text(value) then
    return false
  end
  return not simulate(self, assert(self.device:encode("show", value))):text():find("%S")
end

local function loses_a_text(self, values)
  if not evaluate.is_schedule(values) then
    return shows_nothing(self, values)
  end
  local is_lost = false
  evaluate.walk(values, function(value)
    is_lost = is_lost or shows_nothing(self, value)
  end)
  return is_lost
end

---@param value any
---@return signctl.Checked? showable
---@return string? message
---@return sign.Code? code
function Output:check(value)
  local showable, warning, code = request.as_data(plan.try_all, self.strict, value)
  local message = warning
  if not showable and self.strict ~= self.device then
    showable, message, code = request.as_data(plan.try_all, self.device, value)
  end
  if not showable then
    return nil, message, code
  elseif loses_a_text(self, value) then
    local cause = warning or self.device.label .. ": the sign lacks these characters"
    return nil, cause .. "; nothing of the text would be shown", "invalid"
  end
  return { plan = plan.if_fixed(showable), warning = warning }
end

---@param made sign.Plan
---@return number seconds from its sending until it has been read once; 0 if it stands still
function Output:reading_time(made)
  if not made.bytes or self.device.family.numeric then
    return 0
  end
  return require("signctl.report").reading_time(self.device, made.bytes, simulate(self, made.bytes))
end

---@param format "ansi"|"svg"
---@return string
function Output:picture(format)
  return mirror_of(self):render(format)
end

function Output:close()
  self.device:close()
end

return Output
